import type { Text } from '../text.ts';
import type { Boundaries } from './segmenter.ts';

/**
 * Boundaries beside any of some characters, looked for only so far. An offset that is at one, or has none within reach,
 * stays as it is. Offsets ascend, so no stretch of the text is read twice in one direction.
 */
export class CharacterBoundaries implements Boundaries {
  readonly #text: Text;
  readonly #characters: Set<number>;
  readonly #reach: number;
  /** Looking back from `#lookedFrom` found this, or nothing within reach. */
  #lastBefore = 0;
  #lookedFrom = 0;
  #lookedTo = 0;

  constructor(text: Text, characters: string, reach: number) {
    this.#text = text;
    this.#characters = new Set(characters.split('').map((unit) => unit.charCodeAt(0)));
    this.#reach = reach;
  }

  before(offset: number): number {
    const farthest = Math.max(offset - this.#reach, this.#lookedFrom);
    let at = offset;
    while (at > farthest && !this.#characters.has(this.#text.units[at - 1])) at--;
    if (at > farthest) this.#lastBefore = at;
    this.#lookedFrom = offset;
    return this.#lastBefore > offset - this.#reach || offset <= this.#reach ? this.#lastBefore : offset;
  }

  after(offset: number): number {
    const { length } = this.#text;
    const farthest = offset + this.#reach;
    let at = Math.max(offset, this.#lookedTo);
    while (at < farthest && at < length && !this.#characters.has(this.#text.units[at])) at++;
    this.#lookedTo = at;
    return Math.min(at < farthest ? at : offset, length);
  }
}
