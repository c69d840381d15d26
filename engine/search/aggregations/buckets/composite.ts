import { illegalArgument } from '../../../base/errors.ts';
import { type JsonOutput, type JsonValue, setOwn, stringifyJson } from '../../../base/json.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import { readAtLeast, readValue } from '../../query/field-query.ts';
import type { AggregationType } from '../aggregation.ts';
import { doubleJson, type Key } from '../outcome.ts';
import { readValueOptions, readZonedValueOptions } from '../values/value-options.ts';
import { compareKeys, printerOf, type ValueShape } from '../values/value-shape.ts';
import {
  CompositeAggregator,
  type CompositeOptions,
  type CompositePartial,
  type CompositeSource,
  compareParts,
  type Tuple,
} from './composite-aggregator.ts';
import { readNumberGrid, readTimeGrid } from './grids.ts';

const ALLOWED_PARENTS = ['nested', 'reverse_nested', 'filter'];

export const composite: AggregationType<CompositeOptions, CompositePartial> = {
  parse(reader, { ancestors }) {
    const parent = ancestors.find((type) => !ALLOWED_PARENTS.includes(type));
    if (parent)
      throw illegalArgument(`[composite] aggregation cannot be used with a parent aggregation of type: [${parent}]`);
    const sources = reader.list('sources')?.map(parseSource);
    if (!sources) throw illegalArgument('Required [sources]');
    if (sources.length === 0) throw illegalArgument('Composite [sources] cannot be null or empty');
    const repeated = [...Map.groupBy(sources, ({ name }) => name)].filter(([, alike]) => alike.length > 1);
    if (repeated.length > 0) {
      throw illegalArgument(
        `Composite source names must be unique, found duplicates: [${repeated.map(([name]) => name).join(', ')}]`,
      );
    }
    const start = reader.child('after');
    const after =
      start && sources.map(({ name }) => (start.has(name) ? (readValue(start, name) ?? null) : start.missing(name)));
    start?.finish();
    return { sources, after, size: readAtLeast(reader, 'size', 1) ?? 10 };
  },

  open: (aggregation, scope) => new CompositeAggregator(aggregation, scope),

  reduce({ type, options: { sources, size }, children }, partials, { shapes }, reduction) {
    const compare = (a: Tuple, b: Tuple): number =>
      sources.reduce((order, source, at) => order || compareParts(source, a[at], b[at], compareKeys), 0);
    const groups = [...Map.groupBy(partials.flat(), ({ key }) => stringifyJson(key))];
    const first = groups.sort(([, [a]], [, [b]]) => compare(a.key, b.key)).slice(0, size);
    const buckets = first.map(([label, parts]) => {
      const key: Record<string, JsonOutput> = {};
      for (const [at, source] of sources.entries())
        setOwn(key, source.name, partJson(parts[0].key[at], source, shapes[at]));
      return reduction.listedBucket(children, parts, { key: label, label, members: { key } });
    });
    return { kind: type, buckets, members: { after_key: buckets.at(-1)?.members?.key } };
  },
};

function parseSource(json: JsonValue): CompositeSource {
  const entry = new ObjectReader(json, 'sources', 'x_content_parse_exception');
  const [name = entry.missing('a name')] = entry.keys();
  const definition = entry.child(name) ?? entry.missing(name);
  const type = definition.keys().find((key) => ['terms', 'histogram', 'date_histogram'].includes(key));
  const reader = type && definition.child(type);
  definition.finish();
  entry.finish();
  if (!reader) throw definition.error('must be one of [terms], [histogram] and [date_histogram]');
  if (reader.has('missing')) throw reader.error('takes [missing_bucket] rather than [missing]');
  const descending = reader.choice('order', ['asc', 'desc']) === 'desc';
  const placed = reader.choice('missing_order', ['default', 'first', 'last']) ?? 'default';
  const missingAt = placed === 'default' ? (descending ? 'last' : 'first') : placed;
  const source = {
    ...(type === 'date_histogram' ? readZonedValueOptions(reader) : readValueOptions(reader)),
    name,
    grid: type === 'terms' ? undefined : (type === 'histogram' ? readNumberGrid : readTimeGrid)(reader),
    descending,
    missingAt: reader.boolean('missing_bucket') ? missingAt : undefined,
  };
  reader.finish();
  return source;
}

/** A date stays a number unless the source names a format. */
function partJson(key: Key | null, { grid, format }: CompositeSource, shape: ValueShape): JsonOutput {
  if (key === null) return null;
  if (typeof key === 'string' || format !== undefined) return printerOf(shape)?.(key) ?? key;
  if (grid ? !grid.isTime : shape.family === 'double') return doubleJson(Number(key));
  return shape.family === 'boolean' && !grid ? key === 1 : key;
}
