import { dateFormat } from '../../../base/dates/date-format.ts';
import { parseDateMath } from '../../../base/dates/date-math.ts';
import { atMillis } from '../../../base/dates/instant.ts';
import { timeZone } from '../../../base/dates/time-zone.ts';
import { illegalArgument } from '../../../base/errors.ts';
import type { FieldValue } from '../../../mapping/field-type.ts';
import { decimalFormat, enclosingIntegers, parseDouble, toLong } from '../../../mapping/fields/decimal.ts';
import { formatAddress, parseAddress } from '../../../mapping/fields/ip-address.ts';
import { bytesToSortValue, sortValueToBytes, textToSortValue } from '../../hit-order.ts';
import type { Key } from '../outcome.ts';
import type { ShapeFamily } from './value-options.ts';

/** What is needed to read and print values where there is no mapping at hand. Dates are in epoch milliseconds. */
export interface ValueShape {
  readonly family: ShapeFamily;
  /** False where the family is only assumed, so that another shard may know better. */
  readonly mapped: boolean;
  /** A date format, or a decimal pattern. */
  readonly format?: string;
  readonly timeZone?: string;
}

const DEFAULT_DATE_FORMAT = 'strict_date_optional_time||epoch_millis';

export function holdsBytes({ family }: ValueShape): boolean {
  return family === 'keyword' || family === 'ip';
}

/** Prints what goes in `key_as_string` and `value_as_string`. There is none for numbers that have no format. */
export type Printer = ((key: Key) => string) | undefined;

const printers = new WeakMap<ValueShape, Printer>();

export function printerOf(shape: ValueShape): Printer {
  return printers.getOrInsertComputed(shape, makePrinter);
}

function makePrinter({ family, format, timeZone: zoneId = 'Z' }: ValueShape): Printer {
  if (family === 'keyword') return (key) => sortValueToBytes(String(key)).toString();
  if (family === 'ip') return (key) => formatAddress(sortValueToBytes(String(key)));
  if (family === 'boolean') return (key) => String(key !== 0);
  if (family === 'date') {
    const [dates, zone] = [dateFormat(format ?? DEFAULT_DATE_FORMAT), timeZone(zoneId)];
    return (key) => dates.print(atMillis(Math.trunc(Number(key))), zone);
  }
  const decimals = format === undefined ? undefined : decimalFormat(format);
  return decimals && ((key) => decimals.format(typeof key === 'bigint' ? key : Number(key)));
}

/** Reads a value that a request gives: a bound, a stand-in for missing values, a key to go on from. */
export function parseKey(value: FieldValue, shape: ValueShape, now: number): Key {
  const { family, format, timeZone: zoneId = 'Z' } = shape;
  const text = String(value);
  if (family === 'keyword') return textToSortValue(text);
  if (family === 'ip') return bytesToSortValue(parseAddress(text));
  if (family === 'boolean' && (text === 'true' || text === 'false')) return Number(text === 'true');
  if (family === 'geo_point') throw illegalArgument(`[${text}] cannot stand in for a point`);
  if (family === 'date') {
    if (typeof value === 'number') return Math.trunc(value);
    return parseDateMath(text, { format: dateFormat(format ?? DEFAULT_DATE_FORMAT), now, zone: timeZone(zoneId) })
      .millis;
  }
  const plain = format !== undefined && typeof value === 'string' ? decimalFormat(format).parse(text) : text;
  if (family === 'double') return parseDouble(plain);
  const { floor, ceiling } = enclosingIntegers(plain);
  return floor === ceiling ? toLong(floor) : Number(plain);
}

export function compareKeys(a: Key, b: Key): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
