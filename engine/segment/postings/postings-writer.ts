import { slabInt32s } from '../arrays.ts';
import { ByteWriter } from '../file/byte-writer.ts';
import type { PageWriter } from '../file/page-writer.ts';
import { ENCODED, INTEGERS, packDocs } from '../kernels/kernels.ts';
import { writeIntegers } from '../kernels/packed.ts';
import { DEFAULT_NORM } from '../norms/length-norm.ts';
import { TermInfo } from '../terms/term-info.ts';
import { PositionsWriter } from './positions-writer.ts';
import { BLOCK_SIZE, GROUP_BLOCKS, type PostingsContent } from './postings-layout.ts';
import { SkipWriter } from './skip-writer.ts';

/** Writes one field's postings, term after term. It holds back no more than one group's documents and the skip tables. */
export class PostingsWriter {
  readonly content: PostingsContent;
  /** Takes the occurrences of the document last added. */
  readonly positions: PositionsWriter;
  /** A bit for each document that has any term. */
  readonly docsSeen: Int32Array;
  readonly #out: PageWriter;
  readonly #norms: Uint8Array | undefined;
  readonly #docs = slabInt32s(BLOCK_SIZE);
  readonly #freqs = slabInt32s(BLOCK_SIZE);
  readonly #groupDocs = new ByteWriter();
  readonly #blockSkips = new SkipWriter();
  readonly #groupSkips = new SkipWriter();
  readonly #info = new TermInfo();
  #count = 0;
  #blockCount = 0;
  #totalTermFreq = 0;
  #blockAddress = 0;
  #groupAddress = 0;
  #beforeBlock = -1;
  #beforeGroup = -1;

  constructor(out: PageWriter, content: PostingsContent, norms: Uint8Array | undefined, docsSeen: Int32Array) {
    this.#out = out;
    this.#norms = norms;
    this.content = content;
    this.docsSeen = docsSeen;
    this.positions = new PositionsWriter(out);
  }

  startTerm(): void {
    const { address } = this.#out;
    this.#info.address = address;
    this.#blockAddress = address;
    this.#groupAddress = address;
    this.#count = 0;
    this.#blockCount = 0;
    this.#totalTermFreq = 0;
    this.#beforeBlock = -1;
    this.#beforeGroup = -1;
  }

  /** Documents ascend. Without frequencies, `freq` is 1. */
  add(doc: number, freq: number): void {
    if (this.#count === BLOCK_SIZE) this.#closeBlock(false);
    this.#docs[this.#count] = doc;
    this.#freqs[this.#count++] = freq;
    this.#totalTermFreq += freq;
    this.docsSeen[doc >>> 5] |= 1 << doc;
    this.positions.startDocument();
  }

  /** The result is reused. Nothing has been written if its `docFreq` is 0. */
  finishTerm(): TermInfo {
    const out = this.#out;
    const info = this.#info;
    info.docFreq = this.#blockCount * BLOCK_SIZE + this.#count;
    info.totalTermFreq = this.#totalTermFreq;
    info.onlyDoc = this.#docs[0];
    if (info.docFreq > BLOCK_SIZE) this.#closeBlock(true);
    else this.positions.closeChunk();
    const head = out.address;
    if (info.docFreq > BLOCK_SIZE) out.take(this.#groupSkips.table);
    else if (info.docFreq > 1) this.#writeDocs(out);
    info.headLength = out.address - head;
    info.length = out.address - info.address;
    out.drain();
    return info;
  }

  #closeBlock(isLast: boolean): void {
    const out = this.#out;
    const norms = this.#norms;
    const docs = this.#docs;
    const skips = this.#blockSkips;
    for (let index = 0; index < this.#count; index++) {
      skips.observe(norms === undefined ? DEFAULT_NORM : norms[docs[index]], this.#freqs[index]);
    }
    this.positions.closeChunk();
    const docsStart = this.#groupDocs.length;
    this.#writeDocs(this.#groupDocs);
    const lastDoc = docs[this.#count - 1];
    const docsLength = this.#groupDocs.length - docsStart;
    skips.addEntry(lastDoc - this.#beforeBlock, out.address - this.#blockAddress, docsLength, this.#groupSkips);
    this.#beforeBlock = lastDoc;
    this.#count = 0;
    if (++this.#blockCount % GROUP_BLOCKS === 0 || isLast) this.#closeGroup(lastDoc);
    this.#blockAddress = out.address;
  }

  #closeGroup(lastDoc: number): void {
    const out = this.#out;
    const { table } = this.#blockSkips;
    out.take(this.#groupDocs);
    this.#groupSkips.addEntry(lastDoc - this.#beforeGroup, out.address - this.#groupAddress, table.length);
    out.take(table);
    out.drain();
    this.#groupAddress = out.address;
    this.#beforeGroup = lastDoc;
  }

  #writeDocs(out: ByteWriter): void {
    INTEGERS.set(this.#docs);
    out.append(ENCODED, 0, packDocs(this.#count, this.#beforeBlock));
    if (this.content.hasFreqs) writeIntegers(out, this.#freqs, this.#count, 1);
  }
}
