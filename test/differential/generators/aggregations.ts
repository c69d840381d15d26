import type { Dice } from '../dice.ts';
import { NESTED, type Schema, SERIAL } from '../schema.ts';
import { distanceRings } from './geo.ts';
import { randomQuery } from './queries.ts';

type Generator = (dice: Dice, schema: Schema, isTopLevel?: boolean) => object;

const ZONES = ['Europe/Berlin', 'America/St_Johns', '+05:30'];

function numbers(dice: Dice, schema: Schema): object {
  return {
    field: schema.pick(dice, 'number').name,
    missing: dice.option(4),
    script: dice.maybe(0.1, () => '_value * 2'),
  };
}

function timeGrid(dice: Dice, schema: Schema): object {
  const interval = dice.chance(0.6)
    ? { calendar_interval: dice.pick(['day', 'week', '1M', 'quarter', 'year']) }
    : { fixed_interval: dice.pick(['36h', '7d', '1000m']) };
  return {
    field: schema.pick(dice, 'date').name,
    ...interval,
    time_zone: dice.option(...ZONES),
    offset: dice.option('+6h', '-1d'),
  };
}

function ranges(dice: Dice, bound: () => unknown): object {
  const range = (index: number) => {
    const [from, to] = [bound(), bound()].sort((a, b) => (a < b ? -1 : 1));
    return { key: dice.option(`r${index}`), from: dice.maybe(0.7, () => from), to: dice.maybe(0.7, () => to) };
  };
  return { ranges: dice.several(1, 3, range) };
}

/** Percentiles are left out: the peer estimates them even over few values. */
const METRICS: Record<string, Generator> = {
  avg: numbers,
  sum: numbers,
  min: (dice, schema) => ({ field: schema.pick(dice, 'number', 'date').name }),
  max: numbers,
  stats: (dice, schema) => ({ field: schema.pick(dice, 'number', 'date').name }),
  extended_stats: (dice, schema) => ({
    field: schema.fields.find(({ name }) => name.endsWith('count')).name,
    sigma: dice.option(3),
  }),
  value_count: (dice, schema) => ({ field: schema.pick(dice, 'keyword', 'number', 'ip').name }),
  cardinality: (dice, schema) => ({ field: schema.pick(dice, 'keyword', 'boolean', 'ip').name }),
  weighted_avg: (dice, schema) => ({
    value: { field: schema.pick(dice, 'number').name },
    weight: { field: SERIAL, missing: 2 },
  }),
};

const BUCKETS: Record<string, Generator> = {
  terms(dice, schema) {
    const { name, family, value } = schema.pick(dice, 'keyword', 'number', 'date', 'boolean', 'ip');
    return {
      field: name,
      size: dice.option(1, 3, 50),
      shard_size: dice.option(4),
      order: dice.option({ _key: 'desc' }, { _count: 'asc' }, { m: 'desc' }),
      min_doc_count: dice.option(2),
      missing: dice.maybe(0.2, () => value(dice)),
      ...(family === 'keyword' &&
        dice.option<object>(
          { exclude: 'r.*' },
          { exclude: ['blue'] },
          { include: { partition: 1, num_partitions: 2 } },
        )),
      collect_mode: dice.option('breadth_first'),
      show_term_doc_count_error: dice.option(true),
    };
  },
  date_histogram(dice, schema, isTopLevel) {
    const bounds = dice.option({ min: Date.UTC(2024, 1, 1), max: Date.UTC(2024, 4, 9) });
    return {
      ...timeGrid(dice, schema),
      // Within an empty bucket, and only there, OpenSearch adds the offset to extended bounds twice.
      ...(bounds && !isTopLevel && { offset: undefined }),
      min_doc_count: dice.option(1, 3),
      format: dice.option('yyyy-MM-dd HH:mm'),
      extended_bounds: bounds,
    };
  },
  histogram: (dice, schema) => ({
    field: schema.pick(dice, 'number').name,
    interval: dice.pick([2.5, 10]),
    offset: dice.option(1),
    keyed: dice.option(true),
    order: dice.option({ _count: 'desc' }, { m: 'asc' }),
    ...dice.option({ extended_bounds: { min: -20, max: 45 } }, { hard_bounds: { min: 0, max: 20 } }),
  }),
  filter: (dice, schema) => randomQuery(dice, schema, 0),
  range(dice, schema) {
    const { name, value } = schema.pick(dice, 'number');
    return { field: name, ...ranges(dice, () => Math.round(Number(value(dice)))) };
  },
  filters: (dice, schema) => ({
    filters: { b: randomQuery(dice, schema, 0), a: randomQuery(dice, schema, 0) },
    other_bucket: dice.option(true),
  }),
  date_range(dice, schema) {
    const { name, value } = schema.pick(dice, 'date');
    return { field: name, time_zone: dice.option(...ZONES), ...ranges(dice, () => String(value(dice)).slice(0, 10)) };
  },
  missing: (dice, schema) => ({ field: schema.pick(dice, 'keyword', 'number', 'date').name }),
  geo_distance: distanceRings,
  auto_date_histogram(dice, schema, isTopLevel) {
    // How often the peer counts a document with several dates in one bucket depends on when it widened its buckets.
    const { name, multiValued } = schema.pick(dice, 'date');
    // Within another bucket, it widens a lone one more than it does for the same documents on their own.
    return { field: multiValued ? SERIAL : name, buckets: dice.option(isTopLevel ? 1 : 3, 4, 30) };
  },
};

/** Only for the top level: within an empty bucket, OpenSearch lists no ranges. */
function addressRanges(dice: Dice, schema: Schema): object {
  return {
    field: schema.pick(dice, 'ip').name,
    ranges: [{ to: '10.0.0.5' }, dice.pick([{ mask: '10.0.1.0/24' }, { from: '10.0.1.3' }])],
    keyed: dice.option(true),
  };
}

function composite(dice: Dice, schema: Schema): object {
  // OpenSearch counts a document once for each of its numbers in a bucket, and Elasticsearch once.
  const single = (family) =>
    schema.fields.find((field) => field.family === family && !field.multiValued)?.name ?? SERIAL;
  const source = (index: number) => {
    const [type, body] = dice.pick([
      ['terms', { field: dice.pick(['tag', 'host', single('number'), single('boolean')]) }],
      ['histogram', { field: single('number'), interval: 5 }],
      ...(single('date') === SERIAL ? [] : [['date_histogram', timeGrid(dice, schema)]]),
    ]);
    return { [`s${index}`]: { [type]: { ...body, order: dice.option('desc'), missing_bucket: dice.option(true) } } };
  };
  const group = { g: { terms: { field: 'group', order: dice.option('desc') } } };
  const paged = {
    sources: [group, { n: { terms: { field: SERIAL } } }],
    after: { g: 'green', n: dice.integer(0, 99) },
  };
  const sources = dice.several(1, 3, source);
  // OpenSearch's shortcut for a lone date source keeps the earliest buckets, whatever the order.
  if (sources.length === 1) delete sources[0].s0.date_histogram?.order;
  return { size: dice.option(3, 100), ...(dice.chance(0.3) ? paged : { sources }) };
}

/** These read the metric `m` of each bucket. */
function pipeline(dice: Dice, isSeries: boolean): object {
  const input = { buckets_path: 'm', gap_policy: dice.option('insert_zeros') };
  const scripted = { ...input, buckets_path: { m: 'm', n: '_count' } };
  const series = [
    { derivative: input },
    { cumulative_sum: { buckets_path: 'm' } },
    { serial_diff: { ...input, lag: 2 } },
  ];
  return dice.pick([
    { bucket_script: { ...scripted, script: 'params.m * 2 + params.n' } },
    { bucket_selector: { ...scripted, script: 'params.m > params.n' } },
    { bucket_sort: { from: 1, size: 3 } },
    { bucket_sort: { sort: [{ m: 'desc' }, { _key: 'asc' }], gap_policy: input.gap_policy } },
    ...(isSeries ? series : []),
  ]);
}

function randomAggregations(dice: Dice, schema: Schema, depth: number): object {
  const metric = () => {
    const [type, generate] = dice.pick(Object.entries(METRICS));
    return { [type]: generate(dice, schema) };
  };
  if (depth === 0 || dice.chance(0.25)) return { a: metric() };
  if (schema.nested && dice.chance(0.25)) {
    const back = { reverse_nested: {}, aggs: randomAggregations(dice, schema, 0) };
    const byTag = { terms: { field: `${NESTED}.tag` }, aggs: { back } };
    return { a: { nested: { path: NESTED }, aggs: { ...randomAggregations(dice, schema.nested, depth - 1), byTag } } };
  }
  const [type, generate] = dice.pickSkewed(Object.entries(BUCKETS));
  const isList = type !== 'filter' && type !== 'missing';
  const options = generate(dice, schema, depth === 2);
  const aggs = {
    m: { max: { field: schema.pick(dice, 'number').name, missing: 0 } },
    // The peer cuts lists of buckets to size before it widens an automatic histogram's, and so miscounts what is in them.
    ...dice.maybe(0.6, () => randomAggregations(dice, schema, type === 'auto_date_histogram' ? 0 : depth - 1)),
    p: isList ? dice.maybe(0.25, () => pipeline(dice, type === 'date_histogram' && !options.min_doc_count)) : undefined,
  };
  const sibling = dice.pick(['avg', 'min', 'max', 'sum', 'stats', 'percentiles'].map((name) => `${name}_bucket`));
  return {
    a: { [type]: options, aggs },
    s: isList ? dice.maybe(0.2, () => ({ [sibling]: { buckets_path: 'a>m' } })) : undefined,
  };
}

export function addAggregations(dice: Dice, schema: Schema, request): object {
  const inner = () => randomAggregations(dice, schema, 1);
  const topHits = { top_hits: { size: 2, sort: [{ [SERIAL]: 'desc' }], _source: false } };
  const special = [
    () => ({
      c: { composite: composite(dice, schema), aggs: dice.maybe(0.5, () => randomAggregations(dice, schema, 0)) },
    }),
    () => ({ r: { ip_range: addressRanges(dice, schema), aggs: inner() } }),
    () => ({ g: { global: {}, aggs: inner() } }),
    () => ({ t: { terms: { field: 'tag' }, aggs: { topHits } } }),
    () => ({ t: { terms: { field: 'tag' } }, h: { date_histogram: timeGrid(dice, schema) } }),
  ];
  const aggs = dice.maybe(0.4, () => (dice.chance(0.3) ? dice.pick(special)() : randomAggregations(dice, schema, 2)));
  // OpenSearch's shortcut for a lone cardinality pays no heed to `min_score`.
  return request.min_score && aggs?.a?.cardinality ? {} : { aggs };
}
