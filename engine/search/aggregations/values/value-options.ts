import { timeZone } from '../../../base/dates/time-zone.ts';
import { illegalArgument } from '../../../base/errors.ts';
import type { ObjectReader } from '../../../base/object-reader.ts';
import type { FieldValue } from '../../../mapping/field-type.ts';
import { parseScript, type Script } from '../../../script/script.ts';
import { readValue } from '../../query/field-query.ts';

export type ShapeFamily = 'keyword' | 'ip' | 'long' | 'double' | 'date' | 'boolean' | 'geo_point';

/** Where an aggregation's values come from, and how they are written. */
export interface ValueOptions {
  readonly field?: string;
  /** With a field, it runs for each of the field's values. */
  readonly script?: Script;
  readonly missing?: FieldValue;
  /** For a script, or a field that is not mapped. */
  readonly valueType?: ShapeFamily;
  readonly format?: string;
  readonly timeZone?: string;
}

const VALUE_TYPES = {
  string: 'keyword',
  ip: 'ip',
  byte: 'long',
  short: 'long',
  integer: 'long',
  long: 'long',
  float: 'double',
  double: 'double',
  number: 'double',
  numeric: 'double',
  date: 'date',
  boolean: 'boolean',
} as const;

export function readValueOptions(reader: ObjectReader): ValueOptions {
  const [field, script] = [reader.string('field'), reader.value('script')];
  if (field === undefined && script === undefined) {
    throw illegalArgument('Required one of fields [field, script], but none were specified. ');
  }
  const valueType = reader.choice('value_type', Object.keys(VALUE_TYPES) as (keyof typeof VALUE_TYPES)[]);
  return {
    field,
    script: script === undefined ? undefined : parseScript(script),
    missing: readValue(reader, 'missing'),
    valueType: valueType && VALUE_TYPES[valueType],
    format: reader.string('format'),
  };
}

export function readZonedValueOptions(reader: ObjectReader): ValueOptions {
  const zone = reader.string('time_zone');
  return { ...readValueOptions(reader), timeZone: zone === undefined ? undefined : timeZone(zone).id };
}
