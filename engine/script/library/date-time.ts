import {
  addUnits,
  type CalendarUnit,
  type CivilTime,
  civilTime,
  DAY,
  floorMod,
  startOfUnit,
  UNIT_MILLISECONDS,
} from '../../base/dates/calendar.ts';
import { type DateFormat, dateFormat } from '../../base/dates/date-format.ts';
import { atMillis, type Instant } from '../../base/dates/instant.ts';
import { fromLocal, printOffset, type TimeZone, toLocal, UTC } from '../../base/dates/time-zone.ts';
import { illegalArgument } from '../../base/errors.ts';
import { work } from '../runtime/budget.ts';
import { int, type Methods, ScriptObject, toInstance, toInt, toLong, type Value } from '../runtime/values.ts';

export type DateKind = 'ZonedDateTime' | 'Instant' | 'LocalDateTime' | 'LocalDate' | 'Date';
export type Unit = CalendarUnit | 'millisecond';

export const UNITS = new Map<string, Unit>([
  ['Years', 'year'],
  ['Months', 'month'],
  ['Weeks', 'week'],
  ['Days', 'day'],
  ['Hours', 'hour'],
  ['Minutes', 'minute'],
  ['Seconds', 'second'],
  ['Millis', 'millisecond'],
]);
export const DAYS = 'MONDAY TUESDAY WEDNESDAY THURSDAY FRIDAY SATURDAY SUNDAY'.split(' ');
export const MONTHS = 'JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER'.split(
  ' ',
);
const MAX_MILLIS = 8e15;
/** Calendars and time zones take far longer than a step of arithmetic. */
const DATE_WORK = 200;

/** A named constant: a day of the week, a month, a unit. */
export class Constant extends ScriptObject {
  readonly types: readonly string[];
  readonly name: string;
  readonly value: number;

  constructor(type: string, name: string, value: number) {
    super();
    this.types = [type];
    this.name = name;
    this.value = value;
  }

  override text(): string {
    return this.name;
  }

  override equals(other: Value): boolean {
    return other instanceof Constant && other.name === this.name;
  }

  invoke(signature: string, [from, to]: readonly Value[]): Value | undefined {
    if (signature === 'between/2') return toDate(from).until(toDate(to), toUnit(this));
    if (signature === 'name/0') return this.name;
    return signature === 'getValue/0' ? int(this.value) : undefined;
  }
}

export class Zone extends ScriptObject {
  readonly types = ['ZoneId', 'ZoneOffset'];
  readonly zone: TimeZone;

  constructor(zone: TimeZone) {
    super();
    this.zone = zone;
  }

  override text(): string {
    return this.zone.id;
  }

  invoke(signature: string): Value | undefined {
    return signature === 'getId/0' ? this.zone.id : undefined;
  }
}

export class Formatter extends ScriptObject {
  readonly types = ['DateTimeFormatter'];
  readonly format: DateFormat;
  readonly zone: TimeZone | undefined;

  constructor(pattern: string, zone?: TimeZone) {
    super();
    work(DATE_WORK * pattern.length);
    this.format = dateFormat(pattern);
    this.zone = zone;
  }

  print({ instant, zone }: ScriptDate): string {
    work(DATE_WORK + 16 * this.format.pattern.length);
    return this.format.print(instant, this.zone ?? zone);
  }

  invoke(signature: string, [argument]: readonly Value[]): Value | undefined {
    if (signature === 'withZone/1') return new Formatter(this.format.pattern, toZone(argument));
    return signature === 'format/1' ? this.print(toDate(argument)) : undefined;
  }
}

/** Any of Java's points in time. The local kinds are kept as if they were in UTC. */
export class ScriptDate extends ScriptObject {
  readonly types: readonly [DateKind];
  readonly instant: Instant;
  readonly zone: TimeZone;

  constructor(kind: DateKind, instant: Instant, zone = UTC) {
    super();
    if (!(Math.abs(instant.millis) <= MAX_MILLIS)) throw illegalArgument('the date is out of range');
    this.types = [kind];
    this.instant = kind === 'LocalDate' ? atMillis(startOfUnit(instant.millis, 'day')) : instant;
    this.zone = zone;
  }

  /** What a wall clock in the zone shows. */
  get local(): number {
    return toLocal(this.instant.millis, this.zone);
  }

  get civil(): CivilTime {
    return civilTime(this.local);
  }

  get nanoOfSecond(): number {
    return floorMod(this.instant.millis, 1000) * 1e6 + this.instant.nanos;
  }

  withLocal(local: number, nanos = this.instant.nanos, zone = this.zone, kind = this.types[0]): ScriptDate {
    if (!(Math.abs(local) <= MAX_MILLIS)) throw illegalArgument('the date is out of range');
    return new ScriptDate(kind, { millis: fromLocal(local, zone, this.local - this.instant.millis), nanos }, zone);
  }

  /** Days and longer units move the wall clock; shorter ones move the instant. */
  plus(amount: number, unit: Unit): ScriptDate {
    if (unit !== 'millisecond' && lengthOf(unit) >= DAY) return this.withLocal(addUnits(this.local, amount, unit));
    const { millis, nanos } = this.instant;
    return new ScriptDate(this.types[0], { millis: millis + amount * lengthOf(unit), nanos }, this.zone);
  }

  /** How many whole units lie between the two. */
  until(end: ScriptDate, unit: Unit): bigint {
    const length = lengthOf(unit);
    if (length < DAY) return BigInt(Math.trunc((end.instant.millis - this.instant.millis) / length));
    const [from, to] = [this.local, toLocal(end.instant.millis, this.zone)];
    if (unit !== 'month' && unit !== 'year') return BigInt(Math.trunc((to - from) / length));
    // On a calendar whose months all have 32 days, a month is whole when its day and time have come round.
    const stretched = (local: number): number => {
      const { year, month, day } = civilTime(local);
      return ((year * 12 + month) * 32 + day) * DAY + floorMod(local, DAY);
    };
    return BigInt(Math.trunc((stretched(to) - stretched(from)) / (32 * DAY * (unit === 'year' ? 12 : 1))));
  }

  override compareTo(other: Value): number {
    const { millis, nanos } = toDate(other).instant;
    return Math.sign(this.instant.millis - millis || this.instant.nanos - nanos);
  }

  override equals(other: Value): boolean {
    return other instanceof ScriptDate && other.zone.id === this.zone.id && this.compareTo(other) === 0;
  }

  /** ISO 8601 as Java writes it, without the parts that are zero. */
  override text(): string {
    work(DATE_WORK);
    const [kind] = this.types;
    const [date, time] = new Date(this.local).toISOString().split('T');
    if (kind === 'LocalDate') return date;
    const fraction = `.${String(this.nanoOfSecond).padStart(9, '0')}`.replace(/(000)+$/, '').replace(/\.$/, '');
    const stamp = `${date}T${time.slice(0, 8)}${fraction}`;
    if (kind === 'Instant' || kind === 'Date') return `${stamp}Z`;
    const short = stamp.replace(/:00$/, '');
    if (kind === 'LocalDateTime') return short;
    const offset = this.local === this.instant.millis ? 'Z' : printOffset(this.local - this.instant.millis, ':');
    return `${short}${offset}${/^(Z$|[-+])/.test(this.zone.id) ? '' : `[${this.zone.id}]`}`;
  }

  invoke(signature: string, args: readonly Value[]): Value | undefined {
    work(DATE_WORK);
    return METHODS[signature]?.(this, ...args);
  }
}

export const toDate = (value: Value): ScriptDate => toInstance(value, ScriptDate, 'Temporal');
export const toZone = (value: Value): TimeZone => toInstance(value, Zone, 'ZoneId').zone;
export const toFormatter = (value: Value): Formatter => toInstance(value, Formatter, 'DateTimeFormatter');

function toUnit(value: Value): Unit {
  const { name } = toInstance(value, Constant, 'ChronoUnit');
  const unit = UNITS.get(name);
  if (!unit) throw illegalArgument(`[${name}] is not a unit of time`);
  return unit;
}

/** Infinite for the units that are counted in months. */
function lengthOf(unit: Unit): number {
  if (unit === 'millisecond') return 1;
  return unit === 'year' || unit === 'quarter' || unit === 'month' ? Number.POSITIVE_INFINITY : UNIT_MILLISECONDS[unit];
}

function withField(field: 'year' | 'month' | 'day' | 'hour' | 'minute' | 'second'): Methods<ScriptDate>[string] {
  return (self, value) => {
    const local = addUnits(self.local, toInt(value) - self.civil[field], field);
    if (civilTime(local)[field] !== toInt(value)) throw illegalArgument(`Invalid value for ${field}: ${toInt(value)}`);
    return self.withLocal(local);
  };
}

const amountOf = (value: Value): number => Number(toLong(value));
const epochMillis = (self: ScriptDate): bigint => BigInt(self.instant.millis);
const epochSecond = (self: ScriptDate): bigint => BigInt(Math.floor(self.instant.millis / 1000));
const dayOfWeek = ({ civil }: ScriptDate): Constant =>
  new Constant('DayOfWeek', DAYS[civil.dayOfWeek - 1], civil.dayOfWeek);

const METHODS: Methods<ScriptDate> = {
  ...Object.fromEntries(
    [...UNITS].flatMap(([name, unit]) => [
      [`plus${name}/1`, (self: ScriptDate, amount: Value) => self.plus(amountOf(amount), unit)],
      [`minus${name}/1`, (self: ScriptDate, amount: Value) => self.plus(-amountOf(amount), unit)],
    ]),
  ),
  'plus/2': (self, amount, unit) => self.plus(amountOf(amount), toUnit(unit)),
  'minus/2': (self, amount, unit) => self.plus(-amountOf(amount), toUnit(unit)),
  'until/2': (self, end, unit) => self.until(toDate(end), toUnit(unit)),
  'truncatedTo/1'(self, given) {
    const unit = toUnit(given);
    return self.withLocal(unit === 'millisecond' ? self.local : startOfUnit(self.local, unit), 0);
  },
  'getYear/0': (self) => int(self.civil.year),
  'getMonth/0': ({ civil }) => new Constant('Month', MONTHS[civil.month - 1], civil.month),
  'getMonthValue/0': (self) => int(self.civil.month),
  'getDayOfYear/0': (self) => int(self.civil.dayOfYear),
  'getDayOfMonth/0': (self) => int(self.civil.day),
  'getDayOfWeek/0': dayOfWeek,
  'getDayOfWeekEnum/0': dayOfWeek,
  'getHour/0': (self) => int(self.civil.hour),
  'getMinute/0': (self) => int(self.civil.minute),
  'getSecond/0': (self) => int(self.civil.second),
  'getNano/0': (self) => int(self.nanoOfSecond),
  'getZone/0': (self) => new Zone(self.zone),
  'withYear/1': withField('year'),
  'withMonth/1': withField('month'),
  'withDayOfMonth/1': withField('day'),
  'withHour/1': withField('hour'),
  'withMinute/1': withField('minute'),
  'withSecond/1': withField('second'),
  'getMillis/0': epochMillis,
  'getTime/0': epochMillis,
  'toEpochMilli/0': epochMillis,
  'getEpochSecond/0': epochSecond,
  'toEpochSecond/0': epochSecond,
  'isBefore/1': (self, other) => self.compareTo(other) < 0,
  'isAfter/1': (self, other) => self.compareTo(other) > 0,
  'isEqual/1': (self, other) => self.compareTo(other) === 0,
  'toInstant/0': (self) => new ScriptDate('Instant', self.instant),
  'toInstant/1': (self, zone) => new ScriptDate('Instant', self.withLocal(self.local, undefined, toZone(zone)).instant),
  'toLocalDate/0': (self) => self.withLocal(self.local, 0, UTC, 'LocalDate'),
  'toLocalDateTime/0': (self) => self.withLocal(self.local, undefined, UTC, 'LocalDateTime'),
  'atStartOfDay/0': (self) => self.withLocal(self.local, 0, UTC, 'LocalDateTime'),
  'atStartOfDay/1': (self, zone) => self.withLocal(self.local, 0, toZone(zone), 'ZonedDateTime'),
  'atZone/1': (self, zone) =>
    self.types[0] === 'Instant'
      ? new ScriptDate('ZonedDateTime', self.instant, toZone(zone))
      : self.withLocal(self.local, undefined, toZone(zone), 'ZonedDateTime'),
  'withZoneSameInstant/1': (self, zone) => new ScriptDate('ZonedDateTime', self.instant, toZone(zone)),
  'withZoneSameLocal/1': (self, zone) => self.withLocal(self.local, undefined, toZone(zone)),
  'format/1': (self, formatter) => toFormatter(formatter).print(self),
};
