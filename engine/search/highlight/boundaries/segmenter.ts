import type { Text } from '../text.ts';

/** The boundaries of one text. Its start and its end count as such. */
export interface Boundaries {
  /** The last boundary before an offset, or 0. */
  before(offset: number): number;
  /** The first boundary after an offset, or the text's length. */
  after(offset: number): number;
}

/** Boundaries by rules that run forward. Only the text around the offsets that are asked about is read. */
export abstract class Segmenter implements Boundaries {
  protected readonly text: Text;
  /** The segment last found. */
  #start = 0;
  #end = 0;

  constructor(text: Text) {
    this.text = text;
  }

  before(offset: number): number {
    if (offset <= 0 || this.text.length === 0) return 0;
    this.#moveTo(Math.min(offset, this.text.length) - 1);
    return this.#start;
  }

  after(offset: number): number {
    if (offset >= this.text.length) return this.text.length;
    this.#moveTo(offset);
    return this.#end;
  }

  /** The boundary that follows another. */
  protected abstract next(boundary: number): number;

  /** Any boundary from `floor`, which is one, to `offset`: the later, the better. */
  protected abstract anchor(floor: number, offset: number): number;

  #moveTo(offset: number): void {
    if (offset >= this.#start && offset < this.#end) return;
    this.#end = this.anchor(offset >= this.#end ? this.#end : 0, offset);
    while (this.#end <= offset) {
      this.#start = this.#end;
      this.#end = this.next(this.#start);
    }
  }
}

/** Sorts characters into numbered classes: the first whose pattern matches, or else the number after the last. */
export function classifier(patterns: readonly RegExp[]): (codePoint: number) => number {
  const classify = (codePoint: number): number => {
    const character = String.fromCodePoint(codePoint);
    const found = patterns.findIndex((pattern) => pattern.test(character));
    return found < 0 ? patterns.length : found;
  };
  // One more than the class, once a character has been met.
  const known = new Uint8Array(0x10000);
  return (codePoint) => {
    if (codePoint >= known.length) return classify(codePoint);
    known[codePoint] ||= classify(codePoint) + 1;
    return known[codePoint] - 1;
  };
}

export const widthOf = (codePoint: number): number => (codePoint > 0xffff ? 2 : 1);
