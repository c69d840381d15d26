import { illegalArgument } from '../../base/errors.ts';
import { isJsonArray, isJsonObject, type JsonValue, jsonEntries } from '../../base/json.ts';
import { describeJson, ObjectReader } from '../../base/object-reader.ts';
import { parseCoordinates } from '../../mapping/geo-point.ts';
import { parseScript } from '../../script/script.ts';
import { readRuler } from '../geo/distance.ts';
import { fieldAmong } from '../geo/geo-query.ts';
import { readValidation } from '../geo/parse-shape.ts';
import { parseQuery } from '../query/parse-query.ts';
import type { DistanceSort, MultiValueSort, NestedSort, Sort } from '../request.ts';

const BUILT_IN = new Map<string, 'score' | 'doc' | 'shardDoc'>([
  ['_score', 'score'],
  ['_doc', 'doc'],
  ['_shard_doc', 'shardDoc'],
]);

const DISTANCE_OPTIONS = ['order', 'mode', 'nested', 'unit', 'distance_type', 'validation_method', 'ignore_unmapped'];
const MAX_ORIGINS = 1000;

/** Gives `undefined` for a sort that asks for nothing but the default order. */
export function parseSorts(json: JsonValue | undefined): Sort[] | undefined {
  if (json === undefined || json === null) return undefined;
  const sorts = (isJsonArray(json) ? json : [json]).flatMap((item) => {
    if (typeof item === 'string') return [parseSort(item, {})];
    if (isJsonObject(item)) return jsonEntries(item).map(([name, options]) => parseSort(name, options));
    throw illegalArgument('malformed sort format, within the sort array, an object, or an actual string are allowed');
  });
  const isDefault = sorts.length === 0 || (sorts.length === 1 && sorts[0].by === 'score' && sorts[0].descending);
  return isDefault ? undefined : sorts;
}

function parseSort(name: string, options: JsonValue): Sort {
  const object = typeof options === 'string' ? { order: options } : options;
  const reader = new ObjectReader(
    object,
    name === '_script' || name === '_geo_distance' ? name : 'field_sort',
    'x_content_parse_exception',
  );
  const sort = readSort(name, reader);
  reader.finish();
  return sort;
}

function readSort(name: string, reader: ObjectReader): Sort {
  const order = reader.choice('order', ['asc', 'desc']);
  const descending = order === undefined ? name === '_score' : order === 'desc';
  const builtIn = BUILT_IN.get(name);
  if (builtIn) return { by: builtIn, descending };
  const multiValue: MultiValueSort = {
    mode: reader.choice('mode', ['min', 'max', 'sum', 'avg', 'median']),
    nested: readNested(reader.child('nested')),
  };
  if (name === '_geo_distance') return { by: 'distance', descending, ...readDistanceSort(reader, multiValue) };
  if (name === '_script') {
    const script = parseScript(reader.value('script') ?? reader.missing('script'));
    const type = reader.choice('type', ['number', 'string']) ?? reader.missing('type');
    return { by: 'script', descending, script, type, ...multiValue };
  }
  const missing = reader.value('missing') ?? undefined;
  if (typeof missing === 'object') throw reader.error(`[missing] must be a value, but was ${describeJson(missing)}`);
  return {
    by: 'field',
    descending,
    field: name,
    missing,
    unmappedType: reader.string('unmapped_type'),
    numericType: reader.choice('numeric_type', ['long', 'double', 'date', 'date_nanos']),
    format: reader.string('format'),
    ...multiValue,
  };
}

function readDistanceSort(reader: ObjectReader, multiValue: MultiValueSort): DistanceSort {
  if (multiValue.mode === 'sum') throw illegalArgument("sort_mode [sum] isn't supported for sorting by geo distance");
  const field = fieldAmong(reader, DISTANCE_OPTIONS);
  const given = reader.list(field) ?? [];
  if (given.length === 0 || given.length > MAX_ORIGINS) throw reader.error(`needs from 1 to ${MAX_ORIGINS} points`);
  const validate = readValidation(reader);
  // A list that begins with a number is one point.
  const origins = (typeof given[0] === 'number' ? [given] : given).map((point) => validate(parseCoordinates(point)));
  const ignoreUnmapped = reader.boolean('ignore_unmapped') ?? false;
  return { field, origins, ignoreUnmapped, ...readRuler(reader), ...multiValue };
}

function readNested(reader: ObjectReader | undefined): NestedSort | undefined {
  if (!reader) return undefined;
  const filter = reader.object('filter');
  const nested = {
    path: reader.string('path') ?? reader.missing('path'),
    filter: filter && parseQuery(filter),
    maxChildren: reader.integer('max_children'),
    nested: readNested(reader.child('nested')),
  };
  reader.finish();
  return nested;
}
