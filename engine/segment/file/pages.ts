import { crc32 } from 'node:zlib';
import type { FileFormat } from '../../base/record-file.ts';
import { PAGE_BYTES } from '../block-cache.ts';

export const SEGMENT_FORMAT: FileFormat = { magic: 'SHSG', version: 1 };

/**
 * A segment's content is cut into pages, and an address counts content bytes only:
 *
 *     page | seal | page | seal | ... | last, shorter page | seal | CRC32 of all before it
 */
export const CHECKSUM_BYTES = 4;
export const SEALED_PAGE_BYTES = PAGE_BYTES + CHECKSUM_BYTES;

/**
 * The page's CRC32, seeded with its number so that a misplaced page fails too. It is scrambled because bytes followed by
 * their own CRC32 always have the same CRC32, which would make the file's checksum depend on its length alone.
 */
export function sealOf(content: Uint8Array, page: number): number {
  return Math.imul(crc32(content, page), 0x9e3779b1);
}
