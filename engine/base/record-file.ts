import { crc32 } from 'node:zlib';
import { type Disk, readWholeFile, replaceFile } from './disk.ts';
import { SherdError } from './errors.ts';

/** What a file is: four ASCII letters, and the newest version of its layout that this build knows. */
export interface FileFormat {
  readonly magic: string;
  readonly version: number;
}

export const HEADER_BYTES = 8;
const CHECKSUM_BYTES = 4;

export function corruptFile(path: string, problem: string): SherdError {
  return new SherdError('corrupt_index_exception', `file [${path}] is corrupt: ${problem}`);
}

export function formatTooNew(what: string, version: number, newestKnown: number): SherdError {
  const reason = `${what} has format version [${version}], but this build reads only up to [${newestKnown}]`;
  return new SherdError('index_format_too_new_exception', reason);
}

/** Every file starts with `magic (4 bytes) | version (u32 LE)`. */
export function encodeHeader({ magic, version }: FileFormat): Buffer {
  const header = Buffer.alloc(HEADER_BYTES);
  header.write(magic, 'latin1');
  header.writeUInt32LE(version, 4);
  return header;
}

/** Returns the version that the file was written in. */
export function checkHeader(bytes: Buffer, format: FileFormat, path: string): number {
  if (bytes.length < HEADER_BYTES || bytes.toString('latin1', 0, 4) !== format.magic) {
    throw corruptFile(path, `it does not start with [${format.magic}]`);
  }
  const version = bytes.readUInt32LE(4);
  if (version <= format.version) return version;
  throw formatTooNew(`file [${path}]`, version, format.version);
}

/** A small file that is read whole: `header | content | CRC32 of both (u32 LE)`. */
export function encodeRecord(format: FileFormat, content: Uint8Array): Buffer {
  const bytes = Buffer.concat([encodeHeader(format), content, Buffer.alloc(CHECKSUM_BYTES)]);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, -CHECKSUM_BYTES)), bytes.length - CHECKSUM_BYTES);
  return bytes;
}

export function decodeRecord(bytes: Buffer, format: FileFormat, path: string): Buffer {
  const end = bytes.length - CHECKSUM_BYTES;
  if (end < HEADER_BYTES) throw corruptFile(path, 'it is cut short');
  checkHeader(bytes, format, path);
  if (crc32(bytes.subarray(0, end)) !== bytes.readUInt32LE(end)) throw corruptFile(path, 'its checksum does not match');
  return bytes.subarray(HEADER_BYTES, end);
}

export function writeRecordFile(disk: Disk, path: string, format: FileFormat, content: Uint8Array): Promise<void> {
  return replaceFile(disk, path, encodeRecord(format, content));
}

export function readRecordFile(disk: Disk, path: string, format: FileFormat): Buffer {
  return decodeRecord(readWholeFile(disk, path), format, path);
}
