import { dateFormat } from '../base/dates/date-format.ts';
import { illegalArgument } from '../base/errors.ts';
import { requireUtf8 } from '../base/json.ts';
import { JsonCursor } from '../base/json-cursor.ts';
import { Collection, joinTexts, within } from './library/collection.ts';
import { ScriptDate } from './library/date-time.ts';
import { ScriptList } from './library/list.ts';
import { ScriptMap } from './library/map.ts';
import { allocate, allowForInput } from './runtime/budget.ts';
import { display, int, isNumeric, toDouble, toText, typeName, type Value } from './runtime/values.ts';

/** Reads a JSON object into `map`. An integer becomes an `int` if it fits, else a `long`, else a `double`. */
export function readObject(json: Uint8Array, map = new ScriptMap()): ScriptMap {
  allowForInput(json.length);
  return readMembers(new JsonCursor(json), map);
}

/** As `readObject`, for bytes that nothing has checked yet. */
export function readDocument(json: Uint8Array): ScriptMap {
  requireUtf8(json);
  allowForInput(json.length);
  const cursor = new JsonCursor(json);
  const map = readMembers(cursor, new ScriptMap());
  cursor.expectEnd();
  return map;
}

function readMembers(cursor: JsonCursor, map: ScriptMap): ScriptMap {
  cursor.enterObject();
  for (let count = 1; cursor.nextKey(); count++) {
    const key = cursor.text();
    map.put(key, readValue(cursor));
    if (map.size < count) throw cursor.error(`Duplicate field '${key}'`);
  }
  return map;
}

function readValue(cursor: JsonCursor): Value {
  const kind = cursor.peek();
  if (kind === 'object') return readMembers(cursor, new ScriptMap());
  if (kind === 'string') return cursor.readString();
  if (kind === 'boolean') return cursor.readBoolean();
  if (kind === 'null') return cursor.readNull();
  if (kind === 'array') {
    const list = new ScriptList();
    for (cursor.enterArray(); cursor.nextItem(); ) list.add(readValue(cursor));
    return list;
  }
  const number = cursor.readNumber();
  return numberValue(number, cursor.integral);
}

export function numberValue(number: number | bigint, isIntegral: boolean): Value {
  if (!isIntegral || number < -(2 ** 63) || number >= 2 ** 63) return Number(number);
  return number >= -(2 ** 31) && number < 2 ** 31 ? int(Number(number)) : BigInt(number);
}

/** A double keeps its point, so that it is read back as one. */
export function writeJson(value: Value): string {
  if (value instanceof ScriptMap) {
    const members = (): string[] =>
      value.entries().map((entry) => `${quote(display(entry.key))}:${writeJson(entry.value)}`);
    return `{${joinTexts(within(value, members), ',')}}`;
  }
  if (value instanceof Collection)
    return `[${joinTexts(
      within(value, () => value.toArray().map(writeJson)),
      ',',
    )}]`;
  if (value instanceof ScriptDate) return quote(dateText(value));
  if (value === null || typeof value === 'boolean') return String(value);
  const type = typeName(value);
  if (isNumeric(value) && type !== 'char' && Number.isFinite(toDouble(value))) return display(value);
  if (isNumeric(value) || ['String', 'StringBuilder', 'DayOfWeek', 'Month', 'GeoPoint'].includes(type))
    return quote(display(value));
  throw illegalArgument(`cannot write a value of type [${type}] as JSON`);
}

function quote(text: string): string {
  allocate(2 * toText(text).length);
  return JSON.stringify(text);
}

function dateText(date: ScriptDate): string {
  if (date.types[0].startsWith('Local')) return date.text();
  return dateFormat('strict_date_optional_time_nanos').print(date.instant, date.zone);
}
