/** The most documents that one step of a scorer handles. A multiple of 1024. */
export const WINDOW = 16384;

/** In place of a score, for a document that does not match. Real scores are never negative. */
export const MISS = -1;

/** Ascending documents and their scores. Scores are 32-bit floats, but are held as doubles so that they can be summed. */
export class Batch {
  readonly docs = new Int32Array(WINDOW);
  readonly scores = new Float64Array(WINDOW);
  size = 0;

  /** Keeps the documents that `probed` has a score for, and adds it to theirs. */
  keepMatches(probed: Float64Array): void {
    const { docs, scores, size } = this;
    let kept = 0;
    for (let at = 0; at < size; at++) {
      const score = probed[at];
      if (score === MISS) continue;
      docs[kept] = docs[at];
      scores[kept++] = scores[at] + score;
    }
    this.size = kept;
  }

  dropMatches(probed: Float64Array): void {
    const { docs, scores, size } = this;
    let kept = 0;
    for (let at = 0; at < size; at++) {
      if (probed[at] !== MISS) continue;
      docs[kept] = docs[at];
      scores[kept++] = scores[at];
    }
    this.size = kept;
  }

  addScores(probed: Float64Array): void {
    const { scores, size } = this;
    for (let at = 0; at < size; at++) if (probed[at] !== MISS) scores[at] += probed[at];
  }

  keepAbove(floor: number): void {
    if (floor < 0) return;
    const { docs, scores, size } = this;
    let kept = 0;
    for (let at = 0; at < size; at++) {
      docs[kept] = docs[at];
      scores[kept] = scores[at];
      kept += +(scores[at] > floor);
    }
    this.size = kept;
  }

  keepBits(bits: Int32Array): void {
    const { docs, scores, size } = this;
    let kept = 0;
    for (let at = 0; at < size; at++) {
      const doc = docs[at];
      docs[kept] = doc;
      scores[kept] = scores[at];
      kept += (bits[doc >>> 5] >>> doc) & 1;
    }
    this.size = kept;
  }

  roundScores(): void {
    const { scores, size } = this;
    for (let at = 0; at < size; at++) scores[at] = Math.fround(scores[at]);
  }

  /** For short runs a loop beats the call into `TypedArray.fill`. */
  setScores(score: number): void {
    const { scores, size } = this;
    for (let at = 0; at < size; at++) scores[at] = score;
  }
}

/**
 * Scratch space, lent for the length of one call so that a search allocates none. What an exception leaves unreturned
 * is merely collected.
 */
export class Pool<T> {
  readonly #free: T[] = [];
  readonly #create: () => T;

  constructor(create: () => T) {
    this.#create = create;
  }

  take(): T {
    return this.#free.pop() ?? this.#create();
  }

  give(item: T): void {
    this.#free.push(item);
  }
}

export const batches = new Pool(() => new Batch());
