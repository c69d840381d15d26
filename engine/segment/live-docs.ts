import type { Disk } from '../base/disk.ts';
import { corruptFile, encodeRecord, type FileFormat, readRecordFile } from '../base/record-file.ts';
import { setBits, wordsFor } from './bits.ts';

/** `document count (u32 LE) | a set bit for each live document`. */
const DELETES_FORMAT: FileFormat = { magic: 'SHDL', version: 1 };

export function allLive(docCount: number): Int32Array {
  const live = new Int32Array(wordsFor(docCount));
  setBits(live, 0, docCount);
  return live;
}

export function deleteDocs(live: Int32Array, from: number, to: number): void {
  for (let doc = from; doc < to; doc++) live[doc >>> 5] &= ~(1 << doc);
}

/** The whole of a deletes file. */
export function encodeDeletes(live: Int32Array, docCount: number): Buffer {
  const words = new Int32Array(1 + wordsFor(docCount));
  words[0] = docCount;
  words.set(live.subarray(0, words.length - 1), 1);
  return encodeRecord(DELETES_FORMAT, new Uint8Array(words.buffer));
}

export function readDeletes(disk: Disk, path: string, docCount: number): Int32Array {
  const content = readRecordFile(disk, path, DELETES_FORMAT);
  const live = new Int32Array(wordsFor(docCount));
  if (content.length !== 4 + live.byteLength || content.readUInt32LE() !== docCount) {
    throw corruptFile(path, `it does not belong to a segment of [${docCount}] documents`);
  }
  content.copy(new Uint8Array(live.buffer), 0, 4);
  return live;
}
