import { crc32 } from 'node:zlib';
import { expect, test } from 'vitest';
import { readWholeFile } from '../base/disk.ts';
import { MemoryDisk } from '../base/testing/memory-disk.ts';
import { SeededRandom } from '../base/testing/random.ts';
import { BlockCache, PAGE_BYTES } from './block-cache.ts';
import { SEALED_PAGE_BYTES, sealOf } from './file/pages.ts';
import { verifyFile } from './file/verify-file.ts';
import { allLive, deleteDocs, encodeDeletes, readDeletes } from './live-docs.ts';
import { mergeSegments } from './merge/merge-segments.ts';
import { SegmentReader } from './segment-reader.ts';
import { contentsOf } from './testing/contents.ts';
import { randomBlocks, writeBlocks } from './testing/model.ts';

const original = writeBlocks(randomBlocks(new SeededRandom(1), 700));
const bytes = readWholeFile(original.disk, '/segment');
const CORRUPT = /^file \[\/file\] is corrupt/;

function diskWith(content: Buffer) {
  const disk = new MemoryDisk();
  const file = disk.create('/file');
  file.write(content);
  file.close();
  return disk;
}

const open = (disk) => SegmentReader.open(disk, '/file', BlockCache.create(0));

function readWhole(reader) {
  contentsOf(reader);
  for (let doc = 0; doc < reader.docCount; doc = reader.blockEnd(doc)) reader.findId(reader.document(doc).id);
}

test('a damaged byte in any page is found by reading, by merging and by verifying', () => {
  expect(verifyFile(diskWith(bytes), '/file')).toBe(original.written.checksum);
  for (let position = 5; position < bytes.length - 4; position += PAGE_BYTES / 2 + 1) {
    const disk = diskWith(bytes);
    disk.corrupt('/file', position);
    expect(() => readWhole(open(disk))).toThrow(CORRUPT);
    expect(() => mergeSegments(disk, '/merged', [{ reader: open(disk) }])).toThrow(CORRUPT);
    expect(disk.exists('/merged')).toBe(false);
    expect(() => verifyFile(disk, '/file')).toThrow(CORRUPT);
  }
});

test('a file that is cut short or has grown does not open, and is closed again', () => {
  const sizes = [0, 3, 12, 13, ...[-1, 0, 1, 4, 5, 8, 9].map((more) => SEALED_PAGE_BYTES + more), bytes.length - 1];
  for (const content of [...sizes.map((size) => bytes.subarray(0, size)), Buffer.concat([bytes, Buffer.alloc(1)])]) {
    const disk = diskWith(content);
    expect(() => open(disk)).toThrow(CORRUPT);
    expect(() => verifyFile(disk, '/file')).toThrow(CORRUPT);
    expect(disk.openFiles).toBe(0);
  }
});

test('a sound page in the wrong place is refused', () => {
  const moved = Buffer.from(bytes);
  moved.copy(moved, SEALED_PAGE_BYTES, 2 * SEALED_PAGE_BYTES, 3 * SEALED_PAGE_BYTES);
  expect(() => contentsOf(open(diskWith(moved)))).toThrow('the checksum of page [1] does not match');
});

test('a segment of a later format is refused by its version', () => {
  const later = Buffer.from(bytes);
  later.writeUInt32LE(2, 4);
  later.writeInt32LE(sealOf(later.subarray(0, PAGE_BYTES), 0), PAGE_BYTES);
  expect(() => open(diskWith(later))).toThrow('has format version [2]');
});

test('segments of one size that differ in a byte have different checksums', () => {
  const [first, second] = ['a', 'b'].map((text) => writeBlocks([{ id: '1', source: Buffer.from(text), docs: [{}] }]));
  expect(first.written.size).toBe(second.written.size);
  expect(first.written.checksum).not.toBe(second.written.checksum);
  expect(first.written.checksum).toBe(crc32(readWholeFile(first.disk, '/segment').subarray(0, -4)));
});

test('a deletes file gives back its bits, unless it is damaged or of another segment', () => {
  const live = allLive(70);
  deleteDocs(live, 30, 34);
  const disk = diskWith(encodeDeletes(live, 70));
  expect([...readDeletes(disk, '/file', 70)]).toEqual([0x3fffffff, ~3, 0x3f]);
  expect(() => readDeletes(disk, '/file', 71)).toThrow(CORRUPT);
  disk.corrupt('/file', 14);
  expect(() => readDeletes(disk, '/file', 70)).toThrow(CORRUPT);
});
