import { illegalArgument, reasonOf } from '../../base/errors.ts';
import { type JsonScalar, type Long, shortestFloat } from '../../base/json.ts';
import { asNumber } from '../../base/object-reader.ts';
import { buildMapping } from '../../mapping/build-mapping.ts';
import type { ColumnValue, FieldType, FieldValue } from '../../mapping/field-type.ts';
import { toLong } from '../../mapping/fields/decimal.ts';
import { bytesToSortValue, sortValueToBytes } from '../hit-order.ts';
import type { FieldSort, Sort, SortValue } from '../request.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Searcher } from '../searcher.ts';
import { openValues } from '../values/doc-values.ts';
import {
  type Comparable,
  modeOf,
  pickValue,
  requireNestedOption,
  throughNested,
  type ValuesOf,
} from './multi-values.ts';
import type { SortKey } from './sort-keys.ts';

const LONG_MAX = 2n ** 63n - 1n;
const LONG_MIN = -(2n ** 63n);

export function fieldSortKey(sort: Sort & { by: 'field' }, searcher: Searcher, scope: string | undefined): SortKey {
  const mapped = searcher.mapping.field(sort.field);
  if (!mapped && sort.unmappedType === undefined) {
    throw searcher.error(`No mapping found for [${sort.field}] in order to sort on`);
  }
  const field = mapped ?? fieldOfType(sort.unmappedType ?? 'keyword');
  checkSortable(field, sort, scope, searcher);
  const numeric = field.column === 'long' || field.column === 'double';
  const mode = modeOf(sort, numeric, searcher);
  // The field whose column would hold the values as they are compared.
  const target = sort.numericType === undefined ? field : fieldOfType(sort.numericType);
  const convert = conversion(field, target);
  const codec = numeric ? numberCodec(target, sort, searcher) : bytesCodec(target, sort, searcher);
  const placed = sort.missing === undefined || sort.missing === '_last' || sort.missing === '_first';
  const highest = (sort.missing === '_first') === sort.descending;
  const missing = placed ? extremeOf(target, highest) : codec.parse(sort.missing ?? null);

  const openOwn = (segment: SearchSegment): ValuesOf => {
    if (!mapped) return () => [];
    const values = openValues(field, segment, searcher);
    return convert ? (doc) => values(doc).map(convert) : (values as ValuesOf);
  };
  const open = sort.nested && mapped ? throughNested(sort.nested, openOwn, searcher, scope) : openOwn;
  const isOwnValue = mapped?.valueSource === 'column' && !sort.nested && (mode === 'min' || mode === 'max');
  const integral = target.column === 'long';
  const single = isSinglePrecision(target);
  return {
    sort,
    type: numeric ? (integral ? 'LONG' : 'DOUBLE') : 'STRING',
    needsScores: false,
    column: isOwnValue && !(numeric && convert) ? { field, pick: mode, missing } : undefined,
    open(segment) {
      const valuesOf = open(segment);
      return (doc, score) => {
        const values = valuesOf(doc, score);
        if (values.length === 0) return missing;
        const value = pickValue(values, mode, integral);
        return single ? Math.fround(Number(value)) : value;
      };
    },
    display: codec.display,
    parse(value) {
      try {
        return value === null ? missing : codec.parse(value);
      } catch (cause) {
        throw illegalArgument(`Failed to parse search_after value for field [${sort.field}]: ${reasonOf(cause)}`, {
          cause,
        });
      }
    },
  };
}

function checkSortable(field: FieldType, sort: FieldSort, scope: string | undefined, searcher: Searcher): void {
  field.requireValues();
  if (field.family === 'geo_point') {
    throw illegalArgument("can't sort on geo_point field without using specific sorting feature, like geo_distance");
  }
  if (field.family === 'binary') throw illegalArgument("can't sort on binary field");
  if (sort.numericType !== undefined && field.family !== 'number' && field.family !== 'date') {
    throw searcher.error(`[numeric_type] option cannot be set on a non-numeric field, got ${field.type}`);
  }
  requireNestedOption(field, sort, scope, searcher);
}

const standIns = new Map<string, FieldType>();

/** A field of no index, for `unmapped_type` and `numeric_type`. */
function fieldOfType(type: string): FieldType {
  return standIns.getOrInsertComputed(type, () => {
    const field = buildMapping({ properties: { unmapped: { type } } }, {}).field('unmapped');
    if (!field) throw illegalArgument(`No mapper found for type [${type}]`);
    return field;
  });
}

/** Undefined where column values are compared as they are. */
function conversion(field: FieldType, target: FieldType): ((value: ColumnValue) => Comparable) | undefined {
  if (field.column !== 'long' && field.column !== 'double') return (value) => bytesToSortValue(value as Uint8Array);
  if (target.column === 'double') return field.column === 'double' ? undefined : Number;
  if (field.column === 'double') return (value) => clampToLong(BigInt(Math.trunc(Number(value))));
  if (target.family !== 'date' || field.unitsPerMillisecond === target.unitsPerMillisecond) return undefined;
  const [from, to] = [BigInt(field.unitsPerMillisecond), BigInt(target.unitsPerMillisecond)];
  return (value) => clampToLong((BigInt(value as Long) * to) / from);
}

function clampToLong(value: bigint): Long {
  if (value > LONG_MAX) return LONG_MAX;
  return value < LONG_MIN ? LONG_MIN : toLong(value);
}

function extremeOf({ column }: FieldType, highest: boolean): SortValue {
  if (column === 'long') return highest ? LONG_MAX : LONG_MIN;
  if (column === 'double') return highest ? Number.POSITIVE_INFINITY : Number.NEGATIVE_INFINITY;
  return null;
}

function isSinglePrecision({ column, type }: FieldType): boolean {
  return column === 'double' && type !== 'double';
}

type Codec = Pick<SortKey, 'display' | 'parse'>;

/** Without a `format`, dates and booleans show as the numbers that they are. */
function numberCodec(field: FieldType, sort: FieldSort, { now }: Searcher): Codec {
  const format = field.valueFormat({ now, format: sort.format });
  const single = isSinglePrecision(field);
  const isExtreme = (value: JsonScalar): boolean => Math.abs(Number(value)) >= 2 ** 63;
  const parseExactly = (value: FieldValue): SortValue => {
    if (value === 'Infinity' || value === '-Infinity') return Number(value);
    if (typeof value === 'string' && /^-?\d+$/.test(value) && isExtreme(value)) return BigInt(value);
    const isRaw = sort.format === undefined || isExtreme(value);
    if (isRaw && (typeof value === 'number' || typeof value === 'bigint')) return value;
    if (field.family === 'boolean' && asNumber(value) !== undefined) return Number(value);
    return format.parse(value) as Long;
  };
  return {
    display(value) {
      if (sort.format !== undefined && !isExtreme(value)) return format.format(value as Long);
      return single ? shortestFloat(Number(value)) : value;
    },
    parse(value) {
      const parsed = value === null ? null : parseExactly(value);
      if (field.column !== 'double') return parsed;
      return single ? Math.fround(Number(parsed)) : Number(parsed);
    },
  };
}

function bytesCodec(field: FieldType, sort: FieldSort, { now }: Searcher): Codec {
  const format = field.valueFormat({ now, format: sort.format });
  return {
    display: (value) => (value === null ? null : format.format(sortValueToBytes(String(value)))),
    parse: (value) => (value === null ? null : bytesToSortValue(format.parse(value) as Uint8Array)),
  };
}
