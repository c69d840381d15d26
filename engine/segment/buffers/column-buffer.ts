import type { Long } from '../../base/json.ts';
import type { ColumnKind } from '../../mapping/document-sink.ts';
import { borrowInt32s, grown, NO_FLOAT64S, NO_INT32S, release } from '../arrays.ts';
import { residualOf } from '../columns/column-layout.ts';
import type { ColumnWriter } from '../columns/column-writer.ts';
import { DROPPED } from '../segment-writer.ts';
import type { DictionaryWriter } from '../terms/dictionary-writer.ts';
import type { TermTable } from './term-table.ts';

/** One field's column values, in the order they came. A byte string is held as its id in the field's table. */
export class ColumnBuffer {
  readonly kind: ColumnKind;
  readonly #terms: TermTable;
  #docs = NO_INT32S;
  #values = NO_FLOAT64S;
  /** Only as long as the last value that needed one. */
  #residuals = NO_INT32S;
  #count = 0;

  constructor(kind: ColumnKind, terms: TermTable) {
    this.#terms = terms;
    this.kind = kind;
  }

  get memoryBytes(): number {
    return 12 * this.#count + this.#residuals.byteLength;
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

  write(docMap: Int32Array, column: ColumnWriter, dictionary: DictionaryWriter): void {
    const ordinals = this.kind === 'bytes' ? this.#writeTerms(docMap, dictionary) : undefined;
    this.#writeValues(docMap, ordinals, column);
    if (ordinals) release(ordinals);
  }

  release(): void {
    release(this.#docs, this.#values, this.#residuals);
  }

  #writeValues(docMap: Int32Array, ordinals: Int32Array | undefined, column: ColumnWriter): void {
    const docs = this.#docs;
    for (let start = 0, end = 0; start < this.#count; start = end) {
      do end++;
      while (end < this.#count && docs[end] === docs[start]);
      const doc = docMap[docs[start]];
      if (doc === DROPPED) continue;
      if (end - start === 1) column.add(doc, this.#valueAt(start, ordinals), this.#residualAt(start));
      else this.#writeSorted(doc, ordinals, start, end, column);
    }
  }

  #writeSorted(doc: number, ordinals: Int32Array | undefined, start: number, end: number, column: ColumnWriter): void {
    const valueAt = (index: number): number => this.#valueAt(index, ordinals);
    const order: number[] = [];
    for (let index = start; index < end; index++) order.push(index);
    order.sort((left, right) => valueAt(left) - valueAt(right) || this.#residualAt(left) - this.#residualAt(right));
    let previous = Number.NaN;
    for (const index of order) {
      if (!ordinals || valueAt(index) !== previous) column.add(doc, valueAt(index), this.#residualAt(index));
      previous = valueAt(index);
    }
  }

  /** Returns each term's ordinal. Terms that only dropped documents had are left out. */
  #writeTerms(docMap: Int32Array, dictionary: DictionaryWriter): Int32Array {
    const terms = this.#terms;
    const order = terms.sorted();
    const ordinals = borrowInt32s(terms.count).fill(DROPPED);
    this.#markUsed(docMap, ordinals);
    for (let rank = 0; rank < order.length; rank++) {
      const id = order[rank];
      if (ordinals[id] === DROPPED) continue;
      ordinals[id] = dictionary.termCount;
      dictionary.add(terms.arena.bytes, terms.starts[id], terms.starts[id + 1]);
    }
    return ordinals;
  }

  #markUsed(docMap: Int32Array, ordinals: Int32Array): void {
    for (let at = 0; at < this.#count; at++) if (docMap[this.#docs[at]] !== DROPPED) ordinals[this.#values[at] | 0] = 0;
  }

  #valueAt(index: number, ordinals: Int32Array | undefined): number {
    return ordinals ? ordinals[this.#values[index] | 0] : this.#values[index];
  }

  #residualAt(index: number): number {
    return index < this.#residuals.length ? this.#residuals[index] : 0;
  }
}
