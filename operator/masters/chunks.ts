import { crc32 } from 'node:zlib';

const MEAN_BYTES = 64 * 1024;
const MOST_BYTES = 512 * 1024;

/**
 * Cuts an encoded state into chunks. Whether a chunk ends after a frame depends on that frame alone, so a commit that
 * changes a few entries leaves the other chunks as they were. There is always at least one.
 */
export function splitIntoChunks(encoded: Buffer): Buffer[] {
  const chunks: Buffer[] = [];
  let start = 0;
  for (let at = 0; at < encoded.length; ) {
    const frame = encoded.subarray(at, at + 4 + encoded.readUInt32LE(at));
    at += frame.length;
    if (at < encoded.length && crc32(frame) % MEAN_BYTES >= frame.length) continue;
    for (; start < at; start = Math.min(start + MOST_BYTES, at))
      chunks.push(encoded.subarray(start, Math.min(start + MOST_BYTES, at)));
  }
  return chunks;
}
