import { expect, test } from 'vitest';
import { readWholeFile } from '../engine/base/disk.ts';
import { SherdError } from '../engine/base/errors.ts';
import { MemoryDisk } from '../engine/base/testing/memory-disk.ts';
import { SeededRandom } from '../engine/base/testing/random.ts';
import { bulkSlices } from '../engine/rest/documents/bulk-body.ts';
import { evaluate } from '../engine/script/testing/evaluate.ts';
import { BlockCache } from '../engine/segment/block-cache.ts';
import { SegmentReader } from '../engine/segment/segment-reader.ts';
import { contentsOf } from '../engine/segment/testing/contents.ts';
import { randomBlocks, writeBlocks } from '../engine/segment/testing/model.ts';
import { LogFile } from '../engine/shard/log/log-file.ts';
import { DIRECTORY, index, TestNode } from '../engine/shard/testing/test-node.ts';

// Query strings are fuzzed in engine/search/query/compile-query.test.ts.

const SEED = Number(process.env.SHERD_FUZZ_SEED ?? 1);

/** Makes a few edits: each drops, replaces or inserts a short run of pieces, or cuts the input short. */
function mutate(random, original, anyPiece) {
  let pieces = [...original];
  for (let edits = random.integer(1, 3); edits > 0; edits--) {
    const at = random.integer(0, pieces.length);
    const added = Array.from({ length: random.integer(0, 2) }, anyPiece);
    const removed = random.chance(0.5) ? added.length : random.integer(0, 2);
    pieces = random.chance(0.05) ? pieces.slice(0, at) : pieces.toSpliced(at, removed, ...added);
  }
  return pieces;
}

/** Each input must be taken, or be refused in the expected way; and some must be refused. */
function fuzz(runs, makeInput, read, isRefusal) {
  const random = new SeededRandom(SEED);
  let refused = 0;
  for (let run = 0; run < runs; run++) {
    const input = makeInput(random);
    try {
      read(input);
    } catch (cause) {
      if (!(cause instanceof SherdError && isRefusal(cause))) {
        throw new Error(`run ${run} of seed ${SEED}: ${String(input).slice(0, 500)}`, { cause });
      }
      refused++;
    }
  }
  expect(refused).toBeGreaterThan(0);
  return runs - refused;
}

const isBadRequest = ({ status }) => status === 400;
const isBadFile = ({ type }) => type === 'corrupt_index_exception' || type === 'index_format_too_new_exception';
const damaged = (bytes) => (random) => Buffer.from(mutate(random, bytes, () => random.integer(0, 255)));

function diskWith(bytes) {
  const disk = new MemoryDisk();
  const file = disk.create('/file');
  file.write(bytes);
  file.close();
  return disk;
}

test('a mangled script runs, or fails as a bad request', () => {
  const scripts = [
    'int s = 0 ; for ( int i = 0 ; i < 3 ; i ++ ) { if ( i == 1 ) continue ; s += i } return s',
    "def m = [ 'a' : 1 , 'b' : [ 2L , 3.5 ] ] ; m . b [ 0 ] * m [ 'a' ] + params . n",
    'String t = params . s ; t . substring ( 1 , 2 ) . toUpperCase ( ) + t ?. length ( ) + ( char ) 97',
    'int f ( int n ) { n < 2 ? n : f ( n - 1 ) } f ( 4 ) << 2',
    'def l = new ArrayList ( params . l ) ; l . sort ( ( a , b ) -> b - a ) ; l . removeIf ( x -> x > 2 ) ; l',
    'try { Integer . parseInt ( params . s ) } catch ( Exception e ) { Math . max ( 1 , - 2.0 ) }',
    'int [ ] a = new int [ 2 ] ; for ( x in a ) a [ 1 ] = x ; a instanceof List || ! true',
  ].map((script) => script.split(' '));
  const words = [
    ...scripts.flat(),
    'null',
    '__proto__',
    'constructor',
    "'",
    '/*',
    '\\',
    '1e999',
    '0x',
    '😀',
    '::',
    '?:',
  ];
  const taken = fuzz(
    4000,
    (random) => mutate(random, random.pick(scripts), () => random.pick(words)).join(' '),
    (source) => evaluate(source, '{"n":1,"s":"abc","l":[3,1,2]}'),
    isBadRequest,
  );
  expect(taken).toBeGreaterThan(100);
});

test('a mangled bulk is read the same in slices of any size, or is refused as a bad request', () => {
  const lines = [
    ...['1', '22', 'é'].flatMap((_id) => [{ index: { _index: 'a', _id } }, { n: 1 }]),
    { update: { _id: '1', if_seq_no: 1, if_primary_term: 1 } },
    { doc: { n: [2] }, upsert: {} },
    { delete: { _id: 3, version: 2, version_type: 'external' } },
    { create: { routing: 'r' } },
    {},
  ];
  const body = Buffer.from(lines.map((line) => `${JSON.stringify(line)}\n`).join(''));
  const bytes = [...Buffer.from('{}[]":,\\\n\r -0e'), 0, 0xc3, 0xff];
  const itemsOf = (input, items) => [...bulkSlices(input, { index: 'b' }, () => 'id', { items, bytes: 1e6 })].flat();
  const taken = fuzz(
    3000,
    (random) => Buffer.from(mutate(random, body, () => random.pick(bytes))),
    (input) => {
      const items = itemsOf(input, 100);
      expect(JSON.stringify(itemsOf(input, 1))).toBe(JSON.stringify(items));
      for (const { error } of items) if (error) expect(error.status).toBe(400);
    },
    isBadRequest,
  );
  expect(taken).toBeGreaterThan(100);
});

test('a mangled segment is refused as damaged, or reads as it was written', () => {
  const bytes = readWholeFile(writeBlocks(randomBlocks(new SeededRandom(SEED), 40)).disk, '/segment');
  const cache = () => BlockCache.create(0);
  const read = (input) => contentsOf(SegmentReader.open(diskWith(input), '/file', cache()));
  const written = read(bytes);
  fuzz(100, damaged(bytes), (input) => expect(read(input)).toEqual(written), isBadFile);
});

test('a mangled log gives only batches that were written, in order from the first', async () => {
  const node = await TestNode.withPrimary({ mapping: { properties: { text: { type: 'keyword' } } } });
  for (const id of ['a', 'b', 'c']) await node.write(index(id, { text: id }));
  const bytes = readWholeFile(node.disk, `${DIRECTORY}/${node.files('.wal')[0]}`);
  const read = (input) => {
    const batches = [];
    new LogFile(diskWith(input), '/file', 0).scan((batch) => batches.push(Buffer.from(batch.bytes).toString('hex')));
    return batches;
  };
  const written = read(bytes);
  expect(written).toHaveLength(3);
  const check = (input) => {
    const batches = read(input);
    expect(batches).toEqual(written.slice(0, batches.length));
  };
  fuzz(3000, damaged(bytes), check, isBadFile);
});
