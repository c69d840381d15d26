import { fromEpochNanos } from '../../../base/dates/instant.ts';
import { illegalArgument } from '../../../base/errors.ts';
import type { ColumnValue, FieldType } from '../../../mapping/field-type.ts';
import type { Script } from '../../../script/script.ts';
import { aggregationScript, scriptUsesScore } from '../../../script/search-scripts.ts';
import { bytesToSortValue } from '../../hit-order.ts';
import { openValues } from '../../values/doc-values.ts';
import { SegmentDocument } from '../../values/segment-document.ts';
import type { AggregationScope } from '../aggregation-scope.ts';
import type { Key } from '../outcome.ts';
import { ColumnSource } from './column-source.ts';
import { ComputedSource, type OpenKeys } from './computed-source.ts';
import type { ShapeFamily, ValueOptions } from './value-options.ts';
import { compareKeys, holdsBytes, parseKey, printerOf, type ValueShape } from './value-shape.ts';
import type { ValueSource } from './value-source.ts';

/** What an aggregation does with its values. */
export interface Demand {
  /** The families that it takes. The first is assumed for a script, or for a field that is not mapped. */
  readonly families: readonly ShapeFamily[];
  /** Whether it tells values apart, rather than computing with them; then 64-bit integers stay exact. */
  readonly exact?: boolean;
}

export const NUMBERS: Demand = { families: ['double', 'long', 'date', 'boolean'] };
export const DATES: Demand = { families: ['date', 'long', 'double', 'boolean'] };
export const KEYS: Demand = { families: ['keyword', 'ip', ...NUMBERS.families], exact: true };
export const ANY_VALUES: Demand = { families: [...KEYS.families, 'geo_point'], exact: true };

/** `type` is the aggregation's, for errors. */
export function openSource(options: ValueOptions, demand: Demand, type: string, scope: AggregationScope): ValueSource {
  const { searcher } = scope;
  const { script } = options;
  const field = options.field === undefined ? undefined : searcher.mapping.field(options.field);
  field?.requireValues();
  const shape = shapeOf(field, options, demand, scope);
  if (!demand.families.includes(shape.family) || field?.family === 'binary') {
    const subject = field ? `Field [${options.field}] of type [${field.type}]` : `The value type [${shape.family}]`;
    throw illegalArgument(`${subject} is not supported for aggregation [${type}]`);
  }
  printerOf(shape);
  const missing = options.missing === undefined ? undefined : parseKey(options.missing, shape, searcher.now);
  const isWide = field?.column === 'long' && searcher.segments.some(({ reader }) => reader.column(field.name)?.wide);
  if (field?.valueSource === 'column' && !script && field.unitsPerMillisecond === 1 && !(isWide && demand.exact)) {
    return new ColumnSource(field, missing, shape, scope);
  }
  let open: OpenKeys = field ? fieldKeys(field, scope) : () => () => [];
  if (script) open = scriptKeys(script, options.field === undefined ? undefined : open, shape, scope);
  const coded = holdsBytes(shape) || (demand.exact === true && shape.family !== 'double');
  return new ComputedSource(open, coded, missing, shape, scope);
}

function shapeOf(
  field: FieldType | undefined,
  options: ValueOptions,
  demand: Demand,
  scope: AggregationScope,
): ValueShape {
  const { script, valueType, timeZone } = options;
  const own = field && familyOf(field);
  // A script may make fractions of whole numbers.
  const family = (script && own === 'long' ? (valueType ?? 'double') : own) ?? valueType ?? demand.families[0];
  const mappedFormat = own === 'date' && field ? scope.searcher.mapping.fieldJson(field.name)?.format : undefined;
  const format = options.format ?? (typeof mappedFormat === 'string' ? mappedFormat : undefined);
  if (options.format !== undefined && own !== 'date') field?.valueFormat({ now: 0, format });
  return { family, mapped: field !== undefined || options.field === undefined, format, timeZone };
}

function familyOf({ family, column }: FieldType): ShapeFamily {
  if (family === 'number') return column === 'double' ? 'double' : 'long';
  return family === 'text' || family === 'binary' ? 'keyword' : family;
}

function fieldKeys(field: FieldType, { searcher }: AggregationScope): OpenKeys {
  const keyOf = (value: ColumnValue): Key => {
    if (value instanceof Uint8Array) return bytesToSortValue(value);
    return field.unitsPerMillisecond === 1 ? value : fromEpochNanos(value).millis;
  };
  return (segment) => {
    const valuesOf = openValues(field, segment, searcher);
    return (doc) => valuesOf(doc).map(keyOf);
  };
}

/** With `inputs`, the script runs once for each of them, as `_value`. */
function scriptKeys(
  script: Script,
  inputs: OpenKeys | undefined,
  shape: ValueShape,
  scope: AggregationScope,
): OpenKeys {
  const { searcher } = scope;
  if (scriptUsesScore(script)) scope.run.needsScores = true;
  const print = holdsBytes(shape) ? printerOf(shape) : undefined;
  const unformatted = { ...shape, format: undefined };
  const keyOf = (result: Key | boolean): Key => {
    if (print || typeof result === 'string') return parseKey(result, unformatted, searcher.now);
    if (typeof result === 'bigint' && shape.family !== 'double') return result;
    return shape.family === 'double' ? Number(result) : Math.trunc(Number(result));
  };
  return (segment) => {
    const document = new SegmentDocument(searcher, segment);
    const run = aggregationScript(script, document);
    const inputsOf = inputs?.(segment);
    return (doc, score) => {
      document.doc = doc;
      const results = inputsOf?.(doc, score).flatMap((key) =>
        run(score, print?.(key) ?? key, shape.family === 'double'),
      );
      return (results ?? run(score)).map(keyOf).sort(compareKeys);
    };
  };
}
