import { illegalArgument } from '../base/errors.ts';
import { isJsonArray, isJsonObject, type JsonValue, jsonEntries } from '../base/json.ts';
import { asInteger, asString, describeJson, ObjectReader } from '../base/object-reader.ts';
import { parseDistance } from '../base/units.ts';
import { refuseReserved } from './completion-entry.ts';
import { parseGeoPoint } from './geo-point.ts';
import { geohashLengthFor, geohashNeighbourhood, geohashOf, MAX_GEOHASH_LENGTH } from './geohash.ts';
import { mappingReader } from './parameters.ts';

/** A way to narrow a completion field's suggestions: by category, or by the geohash of a place. */
export type ContextMapping = {
  readonly name: string;
  readonly type: 'CATEGORY' | 'GEO';
  /** Another field, whose values count too. */
  readonly path?: string;
  readonly precision?: number;
};

/** The entries whose value of a context is this, or begins with it. */
export interface ContextFilter {
  readonly name: string;
  readonly value: string;
  readonly isPrefix: boolean;
  readonly boost: number;
}

const DEFAULT_PRECISION = 6;

export function parseContextMapping(json: JsonValue): ContextMapping {
  const reader = mappingReader(json, 'contexts');
  const name = refuseReserved(reader.string('name') ?? reader.missing('name'), 'context name');
  const type = reader.choice('type', ['CATEGORY', 'GEO']) ?? reader.missing('type');
  const precision = type === 'GEO' ? parsePrecision(reader.value('precision') ?? DEFAULT_PRECISION) : undefined;
  const path = reader.string('path');
  reader.finish();
  return { name, type, ...(precision && { precision }), ...(path && { path }) };
}

export function contextNamed(contexts: readonly ContextMapping[], name: string): ContextMapping {
  const context = contexts.find((each) => each.name === name);
  if (context) return context;
  throw illegalArgument(
    `Unknown context name [${name}], must be one of [${contexts.map((each) => each.name).join(', ')}]`,
  );
}

/** What a document gives for a context, as it is indexed. */
export function contextValues({ name, precision }: ContextMapping, json: JsonValue): string[] {
  return itemsOf(json, precision !== undefined).map((item) => {
    if (precision !== undefined) return geohashOf(parseGeoPoint(item), precision);
    const value = asString(item);
    if (value === undefined)
      throw illegalArgument(`context [${name}] takes strings, numbers and booleans, not ${describeJson(item)}`);
    return refuseReserved(value, 'context value');
  });
}

/** What a source has at a dotted path. */
export function valuesAt(source: JsonValue, path: string): JsonValue[] {
  if (isJsonArray(source)) return source.flatMap((item) => valuesAt(item, path));
  if (!isJsonObject(source)) return [];
  return jsonEntries(source).flatMap(([key, value]) => {
    if (key === path) return [value];
    return path.startsWith(`${key}.`) ? valuesAt(value, path.slice(key.length + 1)) : [];
  });
}

/** What a suggester gives for a context. */
export function contextFilters(context: ContextMapping, json: JsonValue): ContextFilter[] {
  const { name, precision } = context;
  return itemsOf(json, precision !== undefined).flatMap((item) => {
    const isBare = !isJsonObject(item);
    const reader = new ObjectReader(isBare ? { context: item } : item, name);
    const boost = reader.number('boost') ?? 1;
    if (boost <= 0) throw reader.error('[boost] must be greater than 0');
    const filters =
      precision === undefined
        ? [
            {
              value: refuseReserved(reader.string('context') ?? reader.missing('context'), 'context value'),
              isPrefix: reader.boolean('prefix') ?? false,
            },
          ]
        : cellsOf(reader, precision).map((value) => ({ value, isPrefix: value.length < precision }));
    reader.finish();
    return filters.map((filter) => ({ ...filter, name, boost }));
  });
}

/** A point's cell; and its neighbours at each of the precisions named, or else at the field's own. */
function cellsOf(reader: ObjectReader, indexed: number): string[] {
  const point = reader.value('context') ?? { lat: reader.value('lat'), lon: reader.value('lon') };
  const hash = geohashOf(parseGeoPoint(point), Math.min(indexed, parsePrecision(reader.value('precision') ?? indexed)));
  const lengths = reader
    .list('neighbours')
    ?.map(parsePrecision)
    .filter((length) => length < hash.length);
  const around = lengths ?? (hash.length === indexed ? [indexed] : []);
  return [...new Set([hash, ...around.flatMap((length) => geohashNeighbourhood(hash.slice(0, length)))])];
}

/** Among points, an array that begins with a number is one item. */
function itemsOf(json: JsonValue, arePoints: boolean): JsonValue[] {
  if (!isJsonArray(json) || (arePoints && typeof json[0] === 'number')) return json === null ? [] : [json];
  return json.flatMap((item) => itemsOf(item, arePoints));
}

function parsePrecision(json: JsonValue): number {
  const length = asInteger(json) ?? geohashLengthFor(parseDistance(asString(json) ?? ''));
  if (length >= 1 && length <= MAX_GEOHASH_LENGTH) return length;
  throw illegalArgument(`[precision] must be a distance, or from 1 to ${MAX_GEOHASH_LENGTH}, but was [${length}]`);
}
