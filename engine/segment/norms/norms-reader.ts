import type { ColumnCursor } from '../columns/column-cursor.ts';
import { Column } from '../columns/column-reader.ts';
import type { PageReader } from '../file/page-reader.ts';
import type { NormsEntry } from '../footer.ts';
import { ABSENT } from './length-norm.ts';

/** One field's quantised length in each document. It is 0 only where the document lacks the field. */
export class Norms {
  readonly docCount: number;
  /** Of a byte for each document; 0 where the norms are a column. */
  readonly address: number = 0;
  readonly #file: PageReader;
  readonly #sparse: ColumnCursor | undefined;

  constructor(file: PageReader, { docCount, values }: NormsEntry, segmentDocCount: number) {
    this.docCount = docCount;
    this.#file = file;
    if (typeof values === 'number') this.address = values;
    else this.#sparse = new Column(file, values, segmentDocCount).cursor();
  }

  get(doc: number): number {
    const sparse = this.#sparse;
    if (sparse === undefined) return this.#file.int32(this.address + doc) & 0xff;
    return sparse.seek(doc) === 0 ? ABSENT : sparse.values[sparse.start];
  }

  /** The norms of `count` ascending documents. */
  gather(docs: Int32Array, count: number, norms: Uint8Array): void {
    if (this.#sparse === undefined) this.#file.gather(this.address, docs, count, norms);
    else for (let index = 0; index < count; index++) norms[index] = this.get(docs[index]);
  }

  /** The norms of the documents from 0 on. */
  readAll(norms: Uint8Array): void {
    if (this.#sparse === undefined) this.#file.copy(this.address, norms.length, norms, 0);
    else for (let doc = 0; doc < norms.length; doc++) norms[doc] = this.get(doc);
  }
}
