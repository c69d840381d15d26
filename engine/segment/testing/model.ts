import { TokenBuffer } from '../../analysis/token-buffer.ts';
import { MemoryDisk } from '../../base/testing/memory-disk.ts';
import type { SeededRandom } from '../../base/testing/random.ts';
import { BlockCache } from '../block-cache.ts';
import { SegmentBuilder } from '../segment-builder.ts';
import { SegmentReader } from '../segment-reader.ts';

// Documents as the calls that a sink gets, so that the format can be tested without a mapping.

const definitions = {
  docs: { indexOptions: 'docs', norms: true },
  freqs: { indexOptions: 'freqs' },
  text: { indexOptions: 'positions', norms: true },
  offsets: { indexOptions: 'offsets', norms: true, termVector: { positions: true, offsets: true, payloads: false } },
  rare: { indexOptions: 'positions', norms: true },
  long: { column: 'long' },
  time: { column: 'long' },
  double: { column: 'double' },
  bytes: { column: 'bytes' },
};

export const FIELDS = Object.fromEntries(
  Object.entries(definitions).map(([name, field], ordinal) => [
    name,
    { name, ordinal, indexOptions: undefined, norms: false, column: undefined, positionGap: 100, ...field },
  ]),
);

const LONGS = [0, -1, 2 ** 31, 2 ** 53 - 1, 2n ** 53n, 2n ** 53n + 1n, 2n ** 63n - 1n, 2n ** 63n - 2n, -(2n ** 63n)];
const DOUBLES = [0.5, 0.1, -3, 1e300, 5e-324, 2 ** 70];

/** Each is a root followed by its nested documents. A text value is a list of words; an empty word is a hole. */
export function randomBlocks(random: SeededRandom, count: number) {
  const nesting = random.pick([0, 0.1]);
  const wild = random.pick([0, 0.001, 0.3]);
  const times = (most, make) => Array.from({ length: random.integer(0, most) }, make);
  const word = () => {
    const rank = Math.floor(3000 ** (random.fraction() ** 2));
    return rank % 7 === 0 ? `${'é long shared prefix '.repeat(rank % 5)}${rank}` : rank.toString(36);
  };
  const text = () => times(random.chance(0.005) ? 400 : 6, () => (random.chance(0.05) ? '' : word()));
  const values = (serial) => ({
    docs: times(2, text),
    freqs: times(1, text),
    text: [text(), ...times(1, text)],
    offsets: times(2, text),
    rare: random.chance(0.03) ? [text()] : [],
    long: times(2, () => (random.chance(wild) ? random.pick(LONGS) : random.integer(-50, 50) * 10)),
    time: [1.7e12 + serial * 1000],
    double: times(1, () => (random.chance(wild) ? random.pick(DOUBLES) : random.integer(0, 99) / 4)),
    bytes: times(3, word),
    stored: times(1, () => random.pick([word(), random.pick(LONGS), random.pick(DOUBLES), random.bytes(3)])),
  });
  return Array.from({ length: count }, (_, serial) => ({
    id: random.chance(0.5) ? `${serial}` : `ü${random.id()}`,
    routing: random.pick([undefined, '', 'tenant']),
    source: random.chance(0.1) ? undefined : Buffer.from(text().join(' ')),
    seqNo: random.integer(0, 2 ** 30) * 9,
    version: random.pick([1, 2, 2n ** 62n + 1n]),
    docs: [values(serial), ...(random.chance(nesting) ? times(3, () => values(serial)) : [])],
  }));
}

/** A word takes one position, and as many characters as it has, plus a space. */
export function tokensOf(words: string[]) {
  let end = -1;
  const tokens = words.map((term, position) => {
    const start = end + 1;
    end = start + term.length;
    return { term, position, start, end };
  });
  return { tokens: tokens.filter(({ term }) => term !== ''), textLength: Math.max(0, end) };
}

export function feed(builder: SegmentBuilder, { id, routing, source, docs }) {
  docs.forEach(({ stored = [], ...fields }, index) => {
    if (index === 0) builder.startDocument(id, routing, source);
    else builder.startNestedDocument();
    for (const value of stored) builder.addStored(FIELDS.text, value);
    for (const [name, values] of Object.entries(fields)) for (const value of values) add(builder, FIELDS[name], value);
  });
}

function add(builder, field, value) {
  if (field.column === 'long') return builder.addLong(field, value);
  if (field.column === 'double') return builder.addDouble(field, value);
  if (field.column === 'bytes') return builder.addBytes(field, Buffer.from(value), 0, Buffer.byteLength(value));
  const { tokens, textLength } = tokensOf(value);
  const buffer = Object.assign(new TokenBuffer(), { textLength, positionCount: value.length });
  for (const token of tokens) buffer.push(token);
  builder.addTokens(field, buffer);
}

/** A block whose `seqNo` is -1 is dropped. The cache is the smallest there is, so that pages get evicted. */
export function writeBlocks(blocks, { disk = new MemoryDisk(), path = '/segment', compression = 'default' } = {}) {
  const builder = new SegmentBuilder();
  for (const block of blocks) feed(builder, block);
  const written = builder.finish(disk, path, {
    seqNos: blocks.map(({ seqNo = 0 }) => seqNo),
    primaryTerms: blocks.map(() => 3),
    versions: blocks.map(({ version = 1 }) => version),
    compression,
  });
  return { disk, written, reader: SegmentReader.open(disk, path, BlockCache.create(0)) };
}

/** One root document for each set of values. */
export function readerOf(documents) {
  return writeBlocks(documents.map((values, doc) => ({ id: `${doc}`, docs: [values] }))).reader;
}
