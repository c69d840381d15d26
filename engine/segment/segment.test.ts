import { describe, expect, test } from 'vitest';
import { TokenBuffer } from '../analysis/token-buffer.ts';
import { readWholeFile } from '../base/disk.ts';
import { MemoryDisk } from '../base/testing/memory-disk.ts';
import { SeededRandom } from '../base/testing/random.ts';
import { BlockCache } from './block-cache.ts';
import { allLive, deleteDocs } from './live-docs.ts';
import { mergeSegments } from './merge/merge-segments.ts';
import { decodeLength, encodeLength } from './norms/length-norm.ts';
import { SegmentBuilder } from './segment-builder.ts';
import { SegmentReader } from './segment-reader.ts';
import { contentsOf, expectedContents } from './testing/contents.ts';
import { FIELDS, feed, randomBlocks, writeBlocks } from './testing/model.ts';

const ONE_SLOT = { seqNos: [0], primaryTerms: [1], versions: [1] };

function merge(sources, options?) {
  const disk = new MemoryDisk();
  const merged = mergeSegments(disk, '/merged', sources, options);
  return { disk, merged, reader: merged && SegmentReader.open(disk, '/merged', BlockCache.create(0)) };
}

function withSources(sources: Buffer[]) {
  return sources.map((source, doc) => ({ id: `${doc}`, source, docs: [{}] }));
}

describe('a built segment', () => {
  test.each([0, 1, 2, 3, 33, 129, 300, 1024, 1025, 3300])('gives back all that %i documents put in', (count) => {
    const blocks = randomBlocks(new SeededRandom(count), count);
    const { reader } = writeBlocks(blocks, { compression: count % 2 ? 'best_compression' : 'default' });
    expect(contentsOf(reader)).toEqual(expectedContents(blocks));
    expect(blocks.map(({ id }) => reader.document(reader.findId(id)).id)).toEqual(blocks.map(({ id }) => id));
    expect(blocks.filter(({ id }) => reader.findId(`${id}?`) !== -1)).toEqual([]);
  });

  test('holds no trace of slots that were given no sequence number', () => {
    const random = new SeededRandom(1);
    const blocks = randomBlocks(random, 400).map((block) => (random.chance(0.3) ? { ...block, seqNo: -1 } : block));
    const { disk, written, reader } = writeBlocks(blocks);
    const clean = writeBlocks(blocks.filter(({ seqNo }) => seqNo >= 0));
    expect(readWholeFile(disk, '/segment').equals(readWholeFile(clean.disk, '/segment'))).toBe(true);
    expect([...written.docs]).toEqual(blocks.map(({ id }) => reader.findId(id)));
  });

  test('finds the last live document of an id', () => {
    const { reader } = writeBlocks(['a', 'b', 'a', 'a'].map((id) => ({ id, docs: [{}] })));
    const live = allLive(4);
    deleteDocs(live, 1, 2);
    deleteDocs(live, 3, 4);
    expect([reader.findId('a'), reader.findId('a', live), reader.findId('b', live)]).toEqual([3, 2, -1]);
  });

  test.each(['default', 'best_compression'])('keeps sources of any size and kind under %s', (compression) => {
    const random = new SeededRandom(2);
    const sources = [0, 1, 12, 13, 4096, 32768, 200_000, 5].flatMap((size) => [
      random.bytes(size),
      Buffer.alloc(size, 'a'),
      Buffer.alloc(size, random.bytes(19)),
    ]);
    const { reader } = writeBlocks(withSources(sources), { compression });
    const order = [...sources.keys(), ...sources.map(() => random.integer(0, sources.length - 1))];
    expect(order.filter((doc) => !reader.document(doc).source.equals(sources[doc]))).toEqual([]);
  });

  test('leaves no file when the disk is full, and can be written again', () => {
    const [block] = randomBlocks(new SeededRandom(3), 1);
    const disk = Object.assign(new MemoryDisk(), { capacity: 100 });
    const builder = new SegmentBuilder();
    feed(builder, block);
    const sequencing = { ...ONE_SLOT, seqNos: [block.seqNo], versions: [block.version] };
    expect(() => builder.finish(disk, '/segment', sequencing)).toThrow('ENOSPC');
    expect([disk.exists('/segment'), disk.openFiles]).toEqual([false, 0]);
    disk.capacity = Infinity;
    builder.finish(disk, '/segment', sequencing);
    expect(contentsOf(SegmentReader.open(disk, '/segment', BlockCache.create(0)))).toEqual(expectedContents([block]));
  });

  test('refuses a position that does not fit in 31 bits', () => {
    const builder = new SegmentBuilder();
    const field = { ...FIELDS.text, positionGap: 2 ** 30 };
    const tokens = new TokenBuffer();
    tokens.push({ term: 'a', position: 0, start: 0, end: 1 });
    builder.startDocument('1', undefined, undefined);
    builder.addTokens(field, tokens);
    builder.addTokens(field, tokens);
    expect(() => builder.addTokens(field, tokens)).toThrow("position overflowed Integer.MAX_VALUE for field 'text'");
  });

  test('quantises lengths as Lucene does', () => {
    const lengths = [0, 1, 39, 40, 41, 42, 55, 56, 59, 100, 1000, 100_000];
    const stored = [0, 1, 39, 40, 40, 42, 54, 56, 56, 96, 984, 98_328];
    expect(lengths.map((length) => decodeLength(encodeLength(length)))).toEqual(stored);
  });
});

describe('a merge', () => {
  test.each([1, 2, 3, 4, 5, 6, 7, 8])('equals a segment built from the live documents (seed %i)', (seed) => {
    const random = new SeededRandom(seed);
    const kept = [];
    const sources = Array.from({ length: random.integer(1, 6) }, () => {
      const blocks = randomBlocks(random, random.pick([1, 3, 150, 700]));
      const { reader, written } = writeBlocks(blocks, { compression: random.pick(['default', 'best_compression']) });
      const live = allLive(reader.docCount);
      const share = random.pick([0, 0.3, 1]);
      written.docs.forEach((root, slot) => {
        if (random.chance(share)) deleteDocs(live, root, reader.blockEnd(root));
        else kept.push(blocks[slot]);
      });
      return { reader, live: share > 0 ? live : undefined };
    });
    const { reader, merged } = merge(sources);
    expect(contentsOf(reader)).toEqual(expectedContents(kept));
    expect(merged.checksum).toBe(writeBlocks(kept).written.checksum);
    const moved = merged.docMaps.flatMap((docMap) => [...docMap]).filter((doc) => doc >= 0);
    expect(moved).toEqual([...Array(merged.docCount).keys()]);
  });

  test('keeps every source when it copies compressed blocks', () => {
    const random = new SeededRandom(1);
    const sources = Array.from({ length: 300 }, () => Buffer.alloc(random.integer(500, 18_000), random.bytes(50)));
    const parts = [sources.slice(0, 3), sources, sources];
    const { reader } = merge(parts.map((part) => writeBlocks(withSources(part))));
    expect(parts.flat().filter((source, doc) => !reader.document(doc).source.equals(source))).toEqual([]);
  });

  test('drops the norms of a field once a segment goes without', () => {
    const builder = new SegmentBuilder();
    const disk = new MemoryDisk();
    builder.startDocument('new', undefined, undefined);
    builder.addTerm({ ...FIELDS.docs, norms: false }, Buffer.from('a'), 0, 1);
    builder.finish(disk, '/new', ONE_SLOT);
    const old = writeBlocks([{ id: 'old', docs: [{ docs: [['a']] }] }]);
    const { reader } = merge([old, { reader: SegmentReader.open(disk, '/new', BlockCache.create(0)) }]);
    expect([reader.norms('docs'), reader.terms('docs').docCount]).toEqual([undefined, 2]);
  });

  test('stops when cancelled, and leaves no file', () => {
    let polls = 0;
    const source = writeBlocks(randomBlocks(new SeededRandom(1), 300));
    const { disk, merged } = merge([source], { isCancelled: () => ++polls === 3 });
    expect([merged, polls, disk.exists('/merged'), disk.openFiles]).toEqual([undefined, 3, false, 0]);
  });
});
