import type { Boundaries } from './segmenter.ts';

/**
 * Boundaries beside any of some characters, looked for only so far. An offset that is at one, or has none within reach,
 * stays as it is. Offsets ascend, so no stretch of the text is read twice in one direction.
 */
export class CharacterBoundaries implements Boundaries {
  readonly #text: string;
  readonly #characters: string;
  readonly #reach: number;
  /** Looking back from `#lookedFrom` found this, or nothing within reach. */
  #lastBefore = 0;
  #lookedFrom = 0;
  #lookedTo = 0;

  constructor(text: string, characters: string, reach: number) {
    this.#text = text;
    this.#characters = characters;
    this.#reach = reach;
  }

  before(offset: number): number {
    const farthest = Math.max(offset - this.#reach, this.#lookedFrom);
    let at = offset;
    while (at > farthest && !this.#characters.includes(this.#text[at - 1])) at--;
    if (at > farthest) this.#lastBefore = at;
    this.#lookedFrom = offset;
    return this.#lastBefore > offset - this.#reach || offset <= this.#reach ? this.#lastBefore : offset;
  }

  after(offset: number): number {
    const { length } = this.#text;
    const farthest = offset + this.#reach;
    let at = Math.max(offset, this.#lookedTo);
    while (at < farthest && at < length && !this.#characters.includes(this.#text[at])) at++;
    this.#lookedTo = at;
    return Math.min(at < farthest ? at : offset, length);
  }
}
