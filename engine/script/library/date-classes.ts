import { civilTime, DAY, epochDay, HOUR, MINUTE, SECOND } from '../../base/dates/calendar.ts';
import { atMillis } from '../../base/dates/instant.ts';
import { findTimeZone, timeZone, UTC } from '../../base/dates/time-zone.ts';
import { illegalArgument } from '../../base/errors.ts';
import { type Functions, ScriptObject, toInt, toLong, toText, type Value } from '../runtime/values.ts';
import {
  Constant,
  DAYS,
  type DateKind,
  Formatter,
  MONTHS,
  ScriptDate,
  toDate,
  toFormatter,
  toZone,
  UNITS,
  Zone,
} from './date-time.ts';

const ISO = 'strict_date_optional_time_nanos';

/** Java's ISO formatters write a fraction only where there is one. */
class IsoFormatter extends Formatter {
  override print(date: ScriptDate): string {
    return super.print(date).replace(/\.000(?!\d)/, '');
  }
}

class Duration extends ScriptObject {
  readonly types = ['Duration'];
  readonly #millis: bigint;

  constructor(millis: bigint) {
    super();
    this.#millis = millis;
  }

  invoke(signature: string): Value | undefined {
    const length = DURATION_UNITS[signature];
    return length === undefined ? undefined : this.#millis / BigInt(length);
  }
}

const DURATION_UNITS: { readonly [signature: string]: number | undefined } = {
  'toDays/0': DAY,
  'toHours/0': HOUR,
  'toMinutes/0': MINUTE,
  'toSeconds/0': SECOND,
  'getSeconds/0': SECOND,
  'toMillis/0': 1,
};

/** The text's own offset, or its region in brackets, becomes the zone of the result. */
function parseDate(kind: DateKind, value: Value, formatter = new Formatter(ISO)): ScriptDate {
  const text = toText(value);
  if (text.length > 200) throw illegalArgument('the text is too long to be a date');
  const [, stamp = text, region] = /^(.*)\[(.+)\]$/.exec(text) ?? [];
  const offset = /:\d\d(?:\.\d+)? ?(Z|[-+]\d\d(?::?\d\d)?)$/.exec(stamp)?.[1];
  const zone = findTimeZone(region ?? offset ?? '') ?? formatter.zone ?? UTC;
  const zoned = new ScriptDate('ZonedDateTime', formatter.format.parse(stamp, { zone }), zone);
  if (kind === 'Instant') return new ScriptDate(kind, zoned.instant);
  return kind === 'ZonedDateTime' ? zoned : zoned.withLocal(zoned.local, undefined, UTC, kind);
}

function parsers(kind: DateKind): Functions {
  return {
    'parse/1': (text) => parseDate(kind, text),
    'parse/2': (text, formatter) => parseDate(kind, text, toFormatter(formatter)),
  };
}

/** From year, month, day, and then perhaps hour, minute, second and nanosecond. */
function localDate(kind: DateKind, fields: readonly Value[]): ScriptDate {
  const [year, month, day, hour = 0, minute = 0, second = 0, nano = 0] = fields.map(toInt);
  const millis = epochDay(year, month, day) * DAY + hour * HOUR + minute * MINUTE + second * SECOND;
  const date = new ScriptDate(kind, { millis: millis + Math.floor(nano / 1e6), nanos: nano % 1e6 });
  const civil = civilTime(date.instant.millis);
  const read = [civil.year, civil.month, civil.day, civil.hour, civil.minute, civil.second, date.nanoOfSecond];
  if (fields.some((field, index) => toInt(field) !== read[index])) throw illegalArgument('Invalid date');
  return date;
}

function constants(type: string, names: readonly string[]): Functions {
  return Object.fromEntries(
    names.map((name, index) => [name.toUpperCase(), () => new Constant(type, name, index + 1)]),
  );
}

const ofMillis = (kind: DateKind, millis: bigint): ScriptDate => new ScriptDate(kind, atMillis(Number(millis)));
const zoneOf = (id: Value): Zone => new Zone(timeZone(toText(id)));

export const DATE_CLASSES: { readonly [type: string]: Functions } = {
  ChronoUnit: constants('ChronoUnit', [...UNITS.keys()]),
  Date: { 'new/0': () => ofMillis('Date', BigInt(Date.now())), 'new/1': (millis) => ofMillis('Date', toLong(millis)) },
  DateTimeFormatter: {
    'ofPattern/1': (pattern) => new Formatter(toText(pattern)),
    ISO_LOCAL_DATE: () => new Formatter('strict_date'),
    BASIC_ISO_DATE: () => new Formatter('basic_date'),
    ISO_INSTANT: () => new IsoFormatter(ISO, UTC),
    ISO_OFFSET_DATE_TIME: () => new IsoFormatter(ISO),
  },
  DayOfWeek: constants('DayOfWeek', DAYS),
  Duration: { 'between/2': (start, end) => new Duration(toDate(start).until(toDate(end), 'millisecond')) },
  Instant: {
    ...parsers('Instant'),
    'ofEpochMilli/1': (millis) => ofMillis('Instant', toLong(millis)),
    'ofEpochSecond/1': (seconds) => ofMillis('Instant', toLong(seconds) * 1000n),
  },
  LocalDate: { ...parsers('LocalDate'), 'of/3': (...fields) => localDate('LocalDate', fields) },
  LocalDateTime: {
    ...parsers('LocalDateTime'),
    'of/5': (...fields) => localDate('LocalDateTime', fields),
    'of/6': (...fields) => localDate('LocalDateTime', fields),
  },
  Month: constants('Month', MONTHS),
  ZoneId: { 'of/1': zoneOf },
  ZoneOffset: { 'of/1': zoneOf, UTC: () => new Zone(UTC) },
  ZonedDateTime: {
    ...parsers('ZonedDateTime'),
    'ofInstant/2': (instant, zone) => new ScriptDate('ZonedDateTime', toDate(instant).instant, toZone(zone)),
    'of/8'(...args) {
      const date = localDate('LocalDateTime', args.slice(0, 7));
      return date.withLocal(date.local, undefined, toZone(args[7]), 'ZonedDateTime');
    },
  },
};
