import type { ByteReader } from '../file/byte-reader.ts';
import type { ByteWriter } from '../file/byte-writer.ts';
import { unzigzag, zigzag } from '../kernels/packed.ts';
import { BLOCK_SIZE, type PostingsContent } from '../postings/postings-layout.ts';

const SINGLE = 1;
const REPEATED = 2;

/**
 * A term's statistics, and where its postings are. In a dictionary it follows the term, and its address is the end of
 * the postings of the term before:
 *
 *     (docFreq, or the gap to the only document) * 4 + flags | [totalTermFreq - docFreq] | [length] | [headLength]
 */
export class TermInfo {
  docFreq = 0;
  totalTermFreq = 0;
  /** Where `docFreq` is 1. */
  onlyDoc = 0;
  address = 0;
  length = 0;
  headLength = 0;

  /** From its fields, in their order. */
  static of(fields: Float64Array): TermInfo {
    const info = new TermInfo();
    info.docFreq = fields[0] | 0;
    info.totalTermFreq = fields[1];
    info.onlyDoc = fields[2] | 0;
    info.address = fields[3];
    info.length = fields[4];
    info.headLength = fields[5] | 0;
    return info;
  }

  copy(): TermInfo {
    const copy = new TermInfo();
    copy.docFreq = this.docFreq;
    copy.totalTermFreq = this.totalTermFreq;
    copy.onlyDoc = this.onlyDoc;
    copy.address = this.address;
    copy.length = this.length;
    copy.headLength = this.headLength;
    return copy;
  }

  write(out: ByteWriter, previousOnlyDoc: number, { hasPositions }: PostingsContent): void {
    const { docFreq, totalTermFreq } = this;
    const code = docFreq === 1 ? (zigzag(this.onlyDoc - previousOnlyDoc) >>> 0) * 4 + SINGLE : docFreq * 4;
    out.varint(totalTermFreq > docFreq ? code + REPEATED : code);
    if (totalTermFreq > docFreq) out.varint(totalTermFreq - docFreq);
    if (hasPositions || docFreq > 1) out.varint(this.length);
    if (docFreq > (hasPositions ? 1 : BLOCK_SIZE)) out.varint(this.headLength);
  }

  /** Becomes the next term's. */
  read(reader: ByteReader, { hasPositions }: PostingsContent): void {
    const code = reader.varint();
    const value = code <= 0x7fffffff ? code >>> 2 : Math.floor(code / 4);
    const docFreq = code & SINGLE ? 1 : value;
    if (code & SINGLE) this.onlyDoc += unzigzag(value);
    this.docFreq = docFreq;
    this.totalTermFreq = code & REPEATED ? docFreq + reader.varint() : docFreq;
    this.address += this.length;
    this.length = hasPositions || docFreq > 1 ? reader.varint() : 0;
    if (docFreq > (hasPositions ? 1 : BLOCK_SIZE)) this.headLength = reader.varint();
    else this.headLength = hasPositions ? 0 : this.length;
  }
}
