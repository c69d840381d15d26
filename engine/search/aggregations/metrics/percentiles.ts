import { doubleText } from '../../../base/double-text.ts';
import { asNumber, describeJson, type ObjectReader } from '../../../base/object-reader.ts';
import type { AggregationType } from '../aggregation.ts';
import { NO_DOUBLES, OBJECT_BYTES } from '../collect/memory-budget.ts';
import { doubleJson, type Outcome } from '../outcome.ts';
import { NUMBERS, openSource } from '../values/open-source.ts';
import { readValueOptions, type ValueOptions } from '../values/value-options.ts';
import { type Printer, printerOf } from '../values/value-shape.ts';
import { printedMembers } from './metric-outcome.ts';
import { type Digest, EMPTY_DIGEST, mergeDigests, percentileOf, VALUES_PER_COMPRESSION } from './t-digest.ts';

export interface PercentOptions {
  readonly percents: readonly number[];
  readonly keyed: boolean;
}

interface Options extends ValueOptions, PercentOptions {
  readonly compression: number;
}

/** A bucket's digest, and the values that have not been merged into it yet. */
interface Pending {
  digest: Digest;
  values: Float64Array;
  size: number;
}

const MAX_PERCENTS = 1000;

export const percentiles: AggregationType<Options, Digest> = {
  isMetric: true,

  parse(reader) {
    const digest = reader.child('tdigest');
    const compression = digest?.number('compression') ?? 100;
    if (compression < 1 || compression > 10_000) throw reader.error('[compression] must be from 1 to 10000');
    digest?.finish();
    return { ...readValueOptions(reader), ...readPercents(reader), compression };
  },

  open({ options, type }, scope) {
    const { compression } = options;
    const source = openSource(options, NUMBERS, type, scope);
    const pending: (Pending | undefined)[] = [];
    const start = (bucket: number): Pending => {
      scope.memory.spend(3 * OBJECT_BYTES);
      pending[bucket] = { digest: EMPTY_DIGEST, values: NO_DOUBLES, size: 0 };
      return pending[bucket];
    };
    const flush = (own: Pending): Digest => {
      scope.searcher.guard.spend(8 * own.size);
      const before = own.digest.means.length;
      own.digest = mergeDigests(own.digest, { means: own.values.subarray(0, own.size).sort() }, compression);
      own.size = 0;
      scope.memory.spend(16 * (own.digest.means.length - before));
      return own.digest;
    };
    return {
      layout: { shapes: [source.shape] },
      collect(rows) {
        const { size, buckets, values } = source.read(rows);
        for (let at = 0; at < size; at++) {
          if (Number.isNaN(values[at])) continue;
          const own = pending[buckets[at]] ?? start(buckets[at]);
          if (own.size > compression * VALUES_PER_COMPRESSION) flush(own);
          own.values = scope.memory.grow(own.values, own.size + 1);
          own.values[own.size++] = values[at];
        }
      },
      partials: (owners) => owners.map((owner) => (pending[owner] ? flush(pending[owner]) : EMPTY_DIGEST)),
    };
  },

  reduce({ options }, partials, { shapes }) {
    const digest = partials.reduce(
      (merged, partial) => mergeDigests(merged, partial, options.compression),
      EMPTY_DIGEST,
    );
    return percentilesOutcome(
      'tdigest_percentiles',
      options,
      (percent) => percentileOf(digest, percent),
      printerOf(shapes[0]),
    );
  },
};

export function readPercents(reader: ObjectReader): PercentOptions {
  const percents = (reader.list('percents') ?? [1, 5, 25, 50, 75, 95, 99]).map((json) => {
    const percent = asNumber(json);
    if (percent !== undefined && percent >= 0 && percent <= 100) return percent;
    throw reader.error(`percent must be in [0,100], got ${describeJson(json)}`);
  });
  if (percents.length === 0 || percents.length > MAX_PERCENTS)
    throw reader.error(`needs from 1 to ${MAX_PERCENTS} [percents]`);
  return { percents: percents.sort((a, b) => a - b), keyed: reader.boolean('keyed') ?? true };
}

export function percentilesOutcome(
  kind: string,
  { percents, keyed }: PercentOptions,
  valueAt: (percent: number) => number,
  print: Printer,
): Outcome {
  const entries = percents.map((percent) => [percent, valueAt(percent)] as const);
  const values = keyed
    ? printedMembers(Object.fromEntries(entries.map(([percent, value]) => [doubleText(percent), value])), print)
    : entries.map(([percent, value]) => ({ key: doubleJson(percent), ...printedMembers({ value }, print) }));
  return { kind, members: { values }, metrics: Object.fromEntries(entries) };
}
