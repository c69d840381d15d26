import type { Long } from '../../base/json.ts';
import type { ColumnKind } from '../../mapping/document-sink.ts';
import { grown, NO_FLOAT64S, NO_INT32S, release } from '../arrays.ts';
import { residualOf } from '../columns/column-layout.ts';
import type { ColumnWriter } from '../columns/column-writer.ts';
import { DROPPED } from '../segment-writer.ts';
import type { DictionaryWriter } from '../terms/dictionary-writer.ts';
import { sortTerms } from './sort-terms.ts';
import { TermTable } from './term-table.ts';

/** One field's column values, in the order they came. A byte string is held as its id in a table. */
export class ColumnBuffer {
  readonly kind: ColumnKind;
  #terms: TermTable | undefined;
  #docs = NO_INT32S;
  #values = NO_FLOAT64S;
  /** Only as long as the last value that needed one. */
  #residuals = NO_INT32S;
  #count = 0;

  constructor(kind: ColumnKind) {
    this.kind = kind;
  }

  get memoryBytes(): number {
    return 12 * this.#count + this.#residuals.byteLength + (this.#terms?.memoryBytes ?? 0);
  }

  addNumber(doc: number, value: number): void {
    if (this.#count === this.#docs.length) {
      this.#docs = grown(this.#docs, 0);
      this.#values = grown(this.#values, 0);
    }
    this.#docs[this.#count] = doc;
    this.#values[this.#count++] = value;
  }

  addLong(doc: number, value: Long): void {
    if (typeof value === 'bigint') {
      if (this.#count >= this.#residuals.length) this.#residuals = grown(this.#residuals, this.#count + 1);
      this.#residuals[this.#count] = residualOf(value);
    }
    // Adding 0 turns -0 into 0.
    this.addNumber(doc, Number(value) + 0);
  }

  addBytes(doc: number, bytes: Uint8Array, start: number, end: number): void {
    this.#terms ??= new TermTable();
    this.addNumber(doc, this.#terms.intern(bytes, start, end));
  }

  write(docMap: Int32Array, column: ColumnWriter, dictionary: DictionaryWriter): void {
    const values = this.#terms ? this.#writeTerms(this.#terms, docMap, dictionary) : this.#values;
    const docs = this.#docs;
    for (let start = 0, end = 0; start < this.#count; start = end) {
      while (end < this.#count && docs[end] === docs[start]) end++;
      const doc = docMap[docs[start]];
      if (doc === DROPPED) continue;
      if (end - start === 1) column.add(doc, values[start], this.#residualAt(start));
      else this.#writeSorted(doc, values, start, end, column);
    }
  }

  release(): void {
    this.#terms?.release();
    release(this.#docs, this.#values, this.#residuals);
  }

  #writeSorted(doc: number, values: Float64Array, start: number, end: number, column: ColumnWriter): void {
    const order: number[] = [];
    for (let index = start; index < end; index++) order.push(index);
    order.sort((left, right) => values[left] - values[right] || this.#residualAt(left) - this.#residualAt(right));
    let previous = Number.NaN;
    for (const index of order) {
      if (this.kind !== 'bytes' || values[index] !== previous) column.add(doc, values[index], this.#residualAt(index));
      previous = values[index];
    }
  }

  /** Returns the values as ordinals. Terms that only dropped documents had are left out. */
  #writeTerms(terms: TermTable, docMap: Int32Array, dictionary: DictionaryWriter): Float64Array {
    const values = this.#values;
    const ordinals = new Int32Array(terms.count).fill(DROPPED);
    for (let at = 0; at < this.#count; at++) if (docMap[this.#docs[at]] !== DROPPED) ordinals[values[at] | 0] = 0;
    for (const id of sortTerms(terms)) {
      if (ordinals[id] === DROPPED) continue;
      ordinals[id] = dictionary.termCount;
      dictionary.add(terms.arena.bytes, terms.starts[id], terms.starts[id + 1]);
    }
    const ranked = new Float64Array(this.#count);
    for (let at = 0; at < this.#count; at++) ranked[at] = ordinals[values[at] | 0];
    return ranked;
  }

  #residualAt(index: number): number {
    return index < this.#residuals.length ? this.#residuals[index] : 0;
  }
}
