import type { ObjectReader } from '../../../base/object-reader.ts';
import type { FieldValue } from '../../../mapping/field-type.ts';
import { formatAddress, parseAddress, parseCidr } from '../../../mapping/fields/ip-address.ts';
import { bytesToSortValue } from '../../hit-order.ts';
import type { AggregationType } from '../aggregation.ts';
import { OBJECT_BYTES } from '../collect/memory-budget.ts';
import { openSource } from '../values/open-source.ts';
import { readValueOptions, type ValueOptions } from '../values/value-options.ts';
import { compareKeys } from '../values/value-shape.ts';
import { type FixedPartial, fixedBuckets, ONE_BUCKET, reduceFixedBuckets } from './fixed-buckets.ts';
import { type Range, type RangeOptions, readRange, readRanges } from './ranges.ts';

/** These sort before and after every address. */
const [LOWEST, HIGHEST] = ['', '\u0100'];

export const ipRange: AggregationType<ValueOptions & RangeOptions, FixedPartial> = {
  parse(reader) {
    const { ranges, keyed } = readRanges(reader, readAddressRange);
    const sorted = ranges.toSorted((a, b) => {
      const [first, second] = [boundsOf(a), boundsOf(b)];
      return compareKeys(first[0], second[0]) || compareKeys(first[1], second[1]);
    });
    return { ...readValueOptions(reader), ranges: sorted, keyed };
  },

  open(aggregation, scope) {
    const source = openSource(aggregation.options, { families: ['ip'] }, aggregation.type, scope);
    const bounds = aggregation.options.ranges.map(boundsOf);
    const known = new Map<number, string>();
    const lookUp = (code: number): string => {
      scope.memory.spend(OBJECT_BYTES);
      return String(source.keyOf(code));
    };
    return fixedBuckets(aggregation, scope, { ...ONE_BUCKET, width: bounds.length }, (rows, fill) => {
      const read = source.read(rows);
      const addresses = Array.from(read.values.subarray(0, read.size), (code) =>
        Number.isNaN(code) ? HIGHEST : known.getOrInsertComputed(code, lookUp),
      );
      for (const [index, [from, to]] of bounds.entries())
        fill(index, read, (row) => addresses[row] >= from && addresses[row] < to);
    });
  },

  reduce({ type, options: { ranges, keyed }, children }, partials, _layout, reduction) {
    const heads = ranges.map(({ key, from, to }) => {
      const label = key ?? `${from ?? '*'}-${to ?? '*'}`;
      return { key: label, label, members: { key: keyed ? undefined : label, from, to } };
    });
    return { kind: type, keyed, buckets: reduceFixedBuckets(children, partials, heads, reduction) };
  },
};

/** Gives the bounds in their canonical spelling. */
function readAddressRange(reader: ObjectReader): Range<FieldValue> {
  const { key, ...given } = readRange(reader);
  const mask = reader.string('mask');
  if (mask === undefined) {
    const [from, to] = [given.from, given.to].map((bound) => bound && formatAddress(parseAddress(String(bound))));
    return { key, from, to };
  }
  const [first, last] = parseCidr(mask);
  // The address after the last. Past the very last one, and from the very first, a range is open.
  const carried = last.findLastIndex((byte) => byte !== 0xff);
  if (carried >= 0) last.fill(0, carried + 1)[carried]++;
  return {
    key: key ?? mask,
    from: first.some(Boolean) ? formatAddress(first) : undefined,
    to: carried < 0 ? undefined : formatAddress(last),
  };
}

function boundsOf({ from, to }: Range<FieldValue>): [string, string] {
  const keyOf = (bound: FieldValue): string => bytesToSortValue(parseAddress(String(bound)));
  return [from === undefined ? LOWEST : keyOf(from), to === undefined ? HIGHEST : keyOf(to)];
}
