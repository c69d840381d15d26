import { codePoints } from '../../../base/automata/expression.ts';
import { ACCEPTED, REJECTED, type Term, type TermMatcher } from '../../plan.ts';
import { escapeOperators } from './range-matcher.ts';
import { characterWidth, codePointAt, prefixBounds } from './utf8.ts';

export interface EditRules {
  readonly maxEdits: number;
  /** How many characters at the start have to be as they are. */
  readonly prefixLength: number;
  /** Whether swapping two neighbours is one edit or two. */
  readonly transpositions: boolean;
}

/**
 * Accepts the terms within an edit distance of a text. Row i of the table holds the distances from a term's first i
 * characters to each prefix of the text, within the diagonal band where they can be small enough. Terms come in
 * order, so the rows that one shares with the last are kept.
 */
export class FuzzyMatcher implements TermMatcher {
  readonly description: string;
  readonly from?: Term;
  readonly to?: Term;
  readonly #rules: EditRules;
  readonly #text: readonly number[];
  /** Row i has columns i - maxEdits to i + maxEdits, between two cells that always hold "too far". */
  readonly #table: Uint8Array;
  readonly #rowSize: number;
  /** For each row: the character that led to it, its least distance, and the highest character that can follow. */
  readonly #characters: Int32Array;
  readonly #least: Uint8Array;
  readonly #highest: Int32Array;
  #validRows = 0;
  #lastDistance = 0;
  #lastLength = 0;

  constructor(text: string, rules: EditRules) {
    const { maxEdits, transpositions } = rules;
    this.#text = codePoints(text);
    const prefixLength = Math.min(rules.prefixLength, this.#text.length);
    this.#rules = { maxEdits, prefixLength, transpositions };
    const unusual = prefixLength > 0 || !transpositions ? `(${prefixLength},${transpositions})` : '';
    this.description = `${escapeOperators(text)}~${maxEdits}${unusual}`;
    ({ from: this.from, to: this.to } = prefixBounds([...text].slice(0, prefixLength).join('')));

    const rows = this.#text.length + maxEdits + 2;
    this.#rowSize = 2 * maxEdits + 3;
    this.#table = new Uint8Array(rows * this.#rowSize).fill(maxEdits + 1);
    this.#characters = new Int32Array(rows);
    this.#least = new Uint8Array(rows);
    this.#highest = new Int32Array(rows).map((_, row) =>
      Math.max(-1, ...this.#text.slice(Math.max(0, row - maxEdits - 1), row + maxEdits + 1)),
    );
    for (let column = 0; column <= maxEdits; column++)
      this.#table[this.#cell(prefixLength, prefixLength + column)] = column;
  }

  test(bytes: Uint8Array, length: number): number {
    const { maxEdits, prefixLength } = this.#rules;
    // A later term can only match if it departs from this one upwards, at a character that has a higher alternative.
    let lastFork = 1;
    let row = 0;
    for (let at = 0; at < length; ) {
      const width = characterWidth(bytes[at]);
      const character = codePointAt(bytes, at, width);
      at += width;
      if (this.#least[row] < maxEdits || character < this.#highest[row]) lastFork = at;
      if (++row <= prefixLength) {
        if (character !== this.#text[row - 1]) return at;
        continue;
      }
      if (row > this.#validRows || this.#characters[row] !== character) this.#fillRow(row, character);
      if (this.#least[row] > maxEdits) return lastFork;
    }
    if (row < prefixLength || Math.abs(row - this.#text.length) > maxEdits) return REJECTED;
    this.#lastDistance = this.#table[this.#cell(row, this.#text.length)];
    this.#lastLength = row;
    return this.#lastDistance <= maxEdits ? ACCEPTED : REJECTED;
  }

  /** Lucene's weight for an accepted term: 1 less the share of the shorter word that was edited. */
  similarity(term: Term): number {
    this.test(term, term.length);
    if (this.#lastDistance === 0) return 1;
    return Math.fround(1 - Math.fround(this.#lastDistance / Math.min(this.#lastLength, this.#text.length)));
  }

  #cell(row: number, column: number): number {
    return row * this.#rowSize + column - row + this.#rules.maxEdits + 1;
  }

  #fillRow(row: number, character: number): void {
    const { maxEdits, prefixLength, transpositions } = this.#rules;
    const table = this.#table;
    const text = this.#text;
    const canSwap = transpositions && row > prefixLength + 1;
    let least = maxEdits + 1;
    for (
      let column = Math.max(prefixLength, row - maxEdits);
      column <= Math.min(text.length, row + maxEdits);
      column++
    ) {
      const cell = this.#cell(row, column);
      const diagonal = cell - this.#rowSize;
      const replace = table[diagonal] + (text[column - 1] === character ? 0 : 1);
      let distance = Math.min(replace, table[diagonal + 1] + 1, table[cell - 1] + 1);
      if (canSwap && column > 1 && text[column - 2] === character && text[column - 1] === this.#characters[row - 1]) {
        distance = Math.min(distance, table[diagonal - this.#rowSize] + 1);
      }
      table[cell] = distance;
      least = Math.min(least, distance);
    }
    this.#characters[row] = character;
    this.#least[row] = least;
    this.#validRows = row;
  }
}
