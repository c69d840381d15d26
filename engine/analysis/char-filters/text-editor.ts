import type { AnalysisRun } from '../analysis-run.ts';
import type { FilteredText } from '../components.ts';

/** Replaces stretches of a text, from left to right, and remembers where each offset of the result came from. */
export class TextEditor {
  readonly #input: string;
  readonly #run: AnalysisRun;
  #output = '';
  #copied = 0;
  /** For each replacement that changed the length: where it ends in the output, and in the input. */
  readonly #outputEnds: number[] = [];
  readonly #inputEnds: number[] = [];
  /** Where it stops running alongside what it replaced, in the output. */
  readonly #partings: number[] = [];

  constructor(input: string, run: AnalysisRun) {
    this.#input = input;
    this.#run = run;
  }

  replace(start: number, end: number, replacement: string): void {
    this.#run.spend(4 * replacement.length);
    this.#output += this.#input.slice(this.#copied, start) + replacement;
    this.#copied = end;
    const growth = replacement.length - (end - start);
    if (growth === 0) return;
    this.#partings.push(this.#output.length - Math.max(0, growth));
    this.#outputEnds.push(this.#output.length);
    this.#inputEnds.push(end);
  }

  finish(): FilteredText {
    return { text: this.#output + this.#input.slice(this.#copied), originalOffset: (at) => this.#original(at) };
  }

  /** As in Lucene, what a replacement adds lies on the last character that it replaced. */
  #original(offset: number): number {
    let [low, high] = [0, this.#partings.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.#partings[middle] <= offset) low = middle + 1;
      else high = middle;
    }
    if (low === 0) return offset;
    const beyond = offset - this.#outputEnds[low - 1];
    return Math.max(0, this.#inputEnds[low - 1] + Math.max(-1, beyond));
  }
}
