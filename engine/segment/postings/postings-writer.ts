import { slabInt32s } from '../arrays.ts';
import { setBit, wordsFor } from '../bits.ts';
import { ByteWriter } from '../file/byte-writer.ts';
import type { PageWriter } from '../file/page-writer.ts';
import { ENCODED, packDocs } from '../kernels/kernels.ts';
import { loadIntegers, writeIntegers } from '../kernels/packed.ts';
import { DEFAULT_NORM } from '../norms/length-norm.ts';
import { TermInfo } from '../terms/term-info.ts';
import { FrequencyMapWriter } from './frequency-map.ts';
import { PositionsWriter } from './positions-writer.ts';
import { BLOCK_SIZE, GROUP_BLOCKS, type PostingsContent } from './postings-layout.ts';
import { SkipWriter } from './skip-writer.ts';

/** Writes one field's postings, term after term. It holds back no more than one group's documents and the skip tables. */
export class PostingsWriter {
  readonly content: PostingsContent;
  /** Takes the occurrences of the documents last added. */
  readonly positions: PositionsWriter;
  /** A bit for each document that has any term. */
  readonly docsSeen: Int32Array;
  /** Has to be told how many documents to expect before `add` or `addShifted` give it a common term. */
  readonly maps: FrequencyMapWriter | undefined;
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

  constructor(out: PageWriter, content: PostingsContent, norms: Uint8Array | undefined, docCount: number) {
    this.#out = out;
    this.#norms = norms;
    this.content = content;
    this.docsSeen = new Int32Array(wordsFor(docCount));
    this.maps = content.hasFreqs ? new FrequencyMapWriter(docCount) : undefined;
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
  }

  /** How many documents can be added before their positions must be. */
  get room(): number {
    return BLOCK_SIZE - (this.#count % BLOCK_SIZE);
  }

  /** Documents [from, to) of another segment's block, each moved on by `shift`. Returns their frequencies' sum. */
  addShifted(docs: Int32Array, freqs: Int32Array, from: number, to: number, shift: number): number {
    if (this.#count === BLOCK_SIZE) this.#closeBlock(false);
    const ownDocs = this.#docs;
    const ownFreqs = this.#freqs;
    const { hasFreqs } = this.content;
    let count = this.#count;
    let sum = 0;
    for (let index = from; index < to; index++, count++) {
      const freq = hasFreqs ? freqs[index] : 1;
      ownDocs[count] = docs[index] + shift;
      ownFreqs[count] = freq;
      sum += freq;
    }
    this.#count = count;
    this.#totalTermFreq += sum;
    return sum;
  }

  /** A whole term, from a `document | [position]` for each occurrence. Whether a document repeats is never a branch. */
  addOccurrences(occurrences: Int32Array, from: number, to: number): void {
    const { hasFreqs, hasPositions } = this.content;
    const { positions } = this;
    const docs = this.#docs;
    const freqs = this.#freqs;
    const stride = hasPositions ? 2 : 1;
    const counted = hasFreqs ? -1 : 0;
    let count = 0;
    this.maps?.expect((to - from) / stride);
    for (let at = from, lastDoc = -1, lastPosition = 0, freq = 0; at < to; at += stride) {
      const doc = occurrences[at];
      // All ones for the same document again, and else 0.
      const same = ~((lastDoc - doc) >> 31);
      count += 1 + same;
      if (count > BLOCK_SIZE) {
        this.#count = BLOCK_SIZE;
        this.#closeBlock(false);
        count = 1;
      }
      freq = (freq & same & counted) + 1;
      docs[count - 1] = doc;
      freqs[count - 1] = freq;
      lastDoc = doc;
      if (!hasPositions) continue;
      positions.add(occurrences[at + 1] - (lastPosition & same));
      lastPosition = occurrences[at + 1];
    }
    this.#count = count;
    this.#totalTermFreq = hasFreqs ? ((to - from) / stride) | 0 : this.#blockCount * BLOCK_SIZE + count;
  }

  /** The result is reused. Nothing has been written if its `docFreq` is 0. */
  finishTerm(): TermInfo {
    const out = this.#out;
    const info = this.#info;
    info.docFreq = this.#blockCount * BLOCK_SIZE + this.#count;
    info.totalTermFreq = this.#totalTermFreq;
    info.onlyDoc = this.#docs[0];
    if (info.docFreq > BLOCK_SIZE) this.#closeBlock(true);
    else this.#closeOnlyBlock();
    this.maps?.finishTerm(info.docFreq, out);
    const head = out.address;
    if (info.docFreq > BLOCK_SIZE) out.take(this.#groupSkips.table);
    else if (info.docFreq > 1) this.#writeDocs(out);
    info.headLength = out.address - head;
    info.length = out.address - info.address;
    out.drain();
    return info;
  }

  #closeOnlyBlock(): void {
    const docs = this.#docs;
    for (let index = 0; index < this.#count; index++) setBit(this.docsSeen, docs[index]);
    this.positions.closeChunk();
  }

  #closeBlock(isLast: boolean): void {
    const out = this.#out;
    const norms = this.#norms;
    const docs = this.#docs;
    const skips = this.#blockSkips;
    const freqs = this.#freqs;
    const { docsSeen } = this;
    for (let index = 0, count = this.#count; index < count; index++) {
      const doc = docs[index];
      setBit(docsSeen, doc);
      skips.observe(norms === undefined ? DEFAULT_NORM : norms[doc], freqs[index]);
    }
    this.maps?.add(docs, freqs, this.#count);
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
    loadIntegers(this.#docs, this.#count);
    out.append(ENCODED, 0, packDocs(this.#count, this.#beforeBlock));
    if (this.content.hasFreqs) writeIntegers(out, this.#freqs, this.#count, 1);
  }
}
