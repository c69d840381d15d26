import { afterEach, expect, test } from 'vitest';
import { MemoryDisk } from '../base/testing/memory-disk.ts';
import { buildMapping } from '../mapping/build-mapping.ts';
import { mergeSegments } from './merge/merge-segments.ts';
import { spareBuffers } from './spare-buffers.ts';
import { buildSegment } from './testing/segments.ts';

afterEach(() => {
  spareBuffers.maxBytes = 0;
});

test('a buffer is lent to one user at a time, however often it is given back', () => {
  spareBuffers.maxBytes = 2 ** 20;
  const buffer = spareBuffers.take(100_000);
  spareBuffers.giveBack(buffer);
  spareBuffers.giveBack(buffer);
  expect(spareBuffers.take(100_000)).toBe(buffer);
  expect(spareBuffers.take(100_000)).not.toBe(buffer);
});

test('segments that are built and merged in used buffers are the same as in new ones', () => {
  const mapping = buildMapping({ properties: { text: { type: 'text' }, tag: { type: 'keyword' } } }, {});
  const words = (n) => Array.from({ length: 30 }, (_, at) => ((n * 31 + at ** 3) % 20_011).toString(36)).join(' ');
  const checksums = () => {
    const disk = new MemoryDisk();
    const sources = [9000, 5000].map((length) => {
      const documents = Array.from({ length }, (_, n) => ({ text: words(n + length), tag: `a-long-tag-${n}` }));
      return { reader: buildSegment(mapping, documents, { disk, path: `/${length}` }) };
    });
    return mergeSegments(disk, '/merged', sources).checksum;
  };
  const expected = checksums();
  spareBuffers.maxBytes = 64 * 2 ** 20;
  for (let bytes = 2 ** 15; bytes <= 2 ** 22; bytes *= 2) {
    const dirty = Array.from({ length: 4 }, () => new Uint8Array(spareBuffers.take(bytes)).fill(0xa5));
    for (const { buffer } of dirty) spareBuffers.giveBack(buffer);
  }
  expect(checksums()).toBe(expected);
});
