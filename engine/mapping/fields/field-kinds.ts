import { binary } from './binary.ts';
import { boolean } from './boolean.ts';
import { completion } from './completion.ts';
import { date, dateNanos } from './date.ts';
import type { FieldKind } from './field.ts';
import { geoPoint } from './geo-point.ts';
import { ip } from './ip.ts';
import { keyword } from './keyword.ts';
import { floatKind, integerKind } from './number.ts';
import { text } from './text.ts';

/** Every type of field that holds values. `object`, `nested` and `alias` are part of a mapping's structure instead. */
export const FIELD_KINDS: { readonly [type: string]: FieldKind } = {
  binary,
  boolean,
  byte: integerKind(8),
  completion,
  date,
  date_nanos: dateNanos,
  double: floatKind((value) => value),
  float: floatKind(Math.fround),
  geo_point: geoPoint,
  half_float: floatKind(Math.f16round),
  integer: integerKind(32),
  ip,
  keyword,
  long: integerKind(64),
  short: integerKind(16),
  text,
};
