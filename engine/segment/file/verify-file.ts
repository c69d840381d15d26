import { crc32 } from 'node:zlib';
import type { Disk } from '../../base/disk.ts';
import { corruptFile } from '../../base/record-file.ts';
import { CHECKSUM_BYTES } from './pages.ts';

const READ_BYTES = 256 * 1024;

/** Reads a whole segment or record file, checks the CRC32 that it ends with, and returns that. */
export function verifyFile(disk: Disk, path: string): number {
  const file = disk.openForReading(path);
  try {
    const end = file.size - CHECKSUM_BYTES;
    if (end <= 0) throw corruptFile(path, 'it is cut short');
    const buffer = Buffer.allocUnsafe(Math.min(READ_BYTES, file.size));
    const read = (position: number, length: number): Buffer => {
      const bytes = buffer.subarray(0, length);
      if (file.read(bytes, position) < length) throw corruptFile(path, 'it is cut short');
      return bytes;
    };
    let checksum = 0;
    for (let at = 0; at < end; at += READ_BYTES) checksum = crc32(read(at, Math.min(READ_BYTES, end - at)), checksum);
    if (checksum !== read(end, CHECKSUM_BYTES).readUInt32LE()) throw corruptFile(path, 'its checksum does not match');
    return checksum;
  } finally {
    file.close();
  }
}
