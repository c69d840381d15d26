import { NESTED_PATH } from '../../mapping/field-type.ts';
import { hasBit, nextBit, previousBit } from '../../segment/bits.ts';
import { type Explanation, explained, unmatched } from '../explanation.ts';
import { bool, type NestedPlan, type Plan } from '../plan.ts';
import { type Batch, batches, MISS } from '../scorers/batch.ts';
import { END, forEachBatch, NO_FLOOR, Scorer, scoreReader } from '../scorers/scorer.ts';
import type { SearchSegment } from '../search-segment.ts';
import { Weight } from './weight.ts';

const PARENTS_PER_BATCH = 128;

export function onlyAtPath(plan: Plan, path: string): Plan {
  return bool({ must: [plan], filter: [{ kind: 'term', field: NESTED_PATH, term: Buffer.from(path) }] });
}

export class NestedWeight extends Weight {
  readonly #plan: NestedPlan;
  readonly #children: Weight;

  /** `children` matches only documents at the plan's path. */
  constructor(plan: NestedPlan, children: Weight) {
    super();
    this.#plan = plan;
    this.#children = children;
  }

  scorer(segment: SearchSegment): Scorer | undefined {
    const children = this.#children.scorer(segment);
    const { parentPath, scoreMode } = this.#plan;
    return children && new NestedScorer(children, segment.docsAt(parentPath), segment.docCount, scoreMode);
  }

  explain(segment: SearchSegment, doc: number): Explanation {
    const children = this.#children.scorer(segment);
    const score = scoreReader(this.scorer(segment))(doc);
    if (!children || score === MISS) return unmatched('Not a match');
    const end = nextBit(segment.docsAt(this.#plan.parentPath), doc + 1, segment.docCount);
    const best = { doc, score: MISS };
    let count = 0;
    forEachBatch(children, doc + 1, end, ({ docs, scores, size }) => {
      count += size;
      for (let at = 0; at < size; at++)
        if (scores[at] > best.score) Object.assign(best, { doc: docs[at], score: scores[at] });
    });
    const description = `Score based on ${count} child docs in range from ${doc + 1} to ${end - 1}, best match:`;
    return explained(score, description, [this.#children.explain(segment, best.doc)]);
  }
}

/** A parent's children lie between it and the next parent. */
class NestedScorer extends Scorer {
  readonly cost: number;
  readonly effort: number;
  readonly #children: Scorer;
  readonly #parents: Int32Array;
  readonly #docCount: number;
  readonly #mode: NestedPlan['scoreMode'];
  /** The children have been read up to here, and no parent's block straddles it. */
  #readTo = 0;

  constructor(children: Scorer, parents: Int32Array, docCount: number, mode: NestedPlan['scoreMode']) {
    super();
    this.cost = children.cost;
    this.effort = children.effort + 4;
    this.#children = children;
    this.#parents = parents;
    this.#docCount = docCount;
    this.#mode = mode;
  }

  skipTo(from: number): number {
    const first = nextBit(this.#parents, Math.max(from, this.#readTo), this.#docCount);
    const child = first === this.#docCount ? END : this.#children.skipTo(first);
    this.#readTo = child >= this.#docCount ? END : previousBit(this.#parents, child);
    return this.#readTo;
  }

  fill(from: number, to: number, batch: Batch): number {
    batch.size = 0;
    let next = from;
    for (let tried = 0; tried < PARENTS_PER_BATCH; tried++) {
      const parent = this.skipTo(next);
      if (parent >= to) return to;
      const score = this.#scoreParent(parent);
      next = parent + 1;
      if (score === MISS) continue;
      batch.docs[batch.size] = parent;
      batch.scores[batch.size++] = score;
    }
    return next;
  }

  probe(docs: Int32Array, count: number, scores: Float64Array): void {
    for (let at = 0; at < count; at++) {
      const doc = docs[at];
      scores[at] = doc >= this.#readTo && hasBit(this.#parents, doc) ? this.#scoreParent(doc) : MISS;
    }
  }

  maxScore(): number {
    return this.#mode === 'none' ? 0 : Number.POSITIVE_INFINITY;
  }

  #scoreParent(parent: number): number {
    const end = nextBit(this.#parents, parent + 1, this.#docCount);
    const batch = batches.take();
    let count = 0;
    let sum = 0;
    let min = Number.POSITIVE_INFINITY;
    let max = 0;
    for (let next = parent + 1; next < end; ) {
      next = this.#children.fill(next, end, batch, NO_FLOOR);
      count += batch.size;
      for (let at = 0; at < batch.size; at++) {
        sum += batch.scores[at];
        min = Math.min(min, batch.scores[at]);
        max = Math.max(max, batch.scores[at]);
      }
    }
    batches.give(batch);
    this.#readTo = end;
    if (count === 0) return MISS;
    if (this.#mode === 'min') return min;
    if (this.#mode === 'max') return max;
    return Math.fround(this.#mode === 'avg' ? sum / count : sum);
  }
}
