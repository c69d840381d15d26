import {
  type CivilTime,
  civilTime,
  DAY,
  dayOfWeek,
  daysInMonth,
  epochDay,
  floorMod,
  HOUR,
  MINUTE,
  SECOND,
  startOfWeekYear,
  type WeekRules,
  weekDate,
} from './calendar.ts';
import type { Instant } from './instant.ts';
import { fromLocal, type TimeZone, UTC } from './time-zone.ts';

export interface ParseOptions {
  /** For a text that names none. The default is UTC. */
  readonly zone?: TimeZone;
  /** Fills in a missing hour, minute, second and fraction with their last values rather than their first. */
  readonly roundUp?: boolean;
}

/** An instant as it is printed. */
export interface ZonedTime extends CivilTime {
  readonly nano: number;
  readonly zone: TimeZone;
  readonly offset: number;
}

interface FieldRule {
  readonly min: number;
  readonly max: number;
  of(time: ZonedTime, weeks: WeekRules): number;
}

/** Years go as far as milliseconds stay exact in a double. */
const MAX_YEAR = 270_000;

export const FIELDS = {
  era: { min: 0, max: 1, of: (time) => (time.year > 0 ? 1 : 0) },
  year: { min: -MAX_YEAR, max: MAX_YEAR, of: (time) => time.year },
  yearOfEra: { min: 1, max: MAX_YEAR, of: (time) => (time.year > 0 ? time.year : 1 - time.year) },
  quarter: { min: 1, max: 4, of: (time) => Math.ceil(time.month / 3) },
  month: { min: 1, max: 12, of: (time) => time.month },
  day: { min: 1, max: 31, of: (time) => time.day },
  dayOfYear: { min: 1, max: 366, of: (time) => time.dayOfYear },
  weekYear: { min: -MAX_YEAR, max: MAX_YEAR, of: (time, weeks) => weekDate(time, weeks).year },
  week: { min: 1, max: 53, of: (time, weeks) => weekDate(time, weeks).week },
  dayOfWeek: { min: 1, max: 7, of: (time) => time.dayOfWeek },
  dayInWeek: { min: 1, max: 7, of: (time, weeks) => floorMod(time.dayOfWeek - weeks.firstDay, 7) + 1 },
  halfOfDay: { min: 0, max: 1, of: (time) => (time.hour < 12 ? 0 : 1) },
  hour: { min: 0, max: 23, of: (time) => time.hour },
  clockHour: { min: 1, max: 24, of: (time) => time.hour || 24 },
  hourOfHalf: { min: 0, max: 11, of: (time) => time.hour % 12 },
  clockHourOfHalf: { min: 1, max: 12, of: (time) => time.hour % 12 || 12 },
  minute: { min: 0, max: 59, of: (time) => time.minute },
  second: { min: 0, max: 59, of: (time) => time.second },
  nano: { min: 0, max: 999_999_999, of: (time) => time.nano },
} satisfies Record<string, FieldRule>;

export type FieldName = keyof typeof FIELDS;

/** What a text said, each field within its own range. */
export type ParsedFields = { [Name in FieldName]?: number } & { zone?: TimeZone };

export function zonedTime({ millis, nanos }: Instant, zone: TimeZone): ZonedTime {
  const { offset } = zone.spanAt(millis);
  const time = civilTime(millis + offset);
  return Object.assign(time, { nano: time.millisecond * 1e6 + nanos, zone, offset });
}

/** Gives `undefined` where the fields name no real day, or contradict each other. */
export function resolveFields(fields: ParsedFields, weeks: WeekRules, options: ParseOptions): Instant | undefined {
  const days = resolveDay(fields, weeks);
  if (days === undefined) return undefined;
  const { roundUp = false, zone = UTC } = options;
  const hour = resolveHour(fields) ?? (roundUp ? 23 : 0);
  const { minute = roundUp ? 59 : 0, second = roundUp ? 59 : 0, nano = roundUp ? 999_999_999 : 0 } = fields;
  const local = days * DAY + hour * HOUR + minute * MINUTE + second * SECOND + Math.floor(nano / 1e6);
  return { millis: fromLocal(local, fields.zone ?? zone), nanos: nano % 1e6 };
}

function resolveDay(fields: ParsedFields, weeks: WeekRules): number | undefined {
  const { era, yearOfEra, weekYear, week = 1, dayOfYear, quarter = 1, month = quarter * 3 - 2, day = 1 } = fields;
  if (weekYear !== undefined && fields.month === undefined) {
    const dayInWeek = fields.dayInWeek ?? floorMod((fields.dayOfWeek ?? weeks.firstDay) - weeks.firstDay, 7) + 1;
    const days = startOfWeekYear(weekYear, weeks) + (week - 1) * 7 + dayInWeek - 1;
    return days < startOfWeekYear(weekYear + 1, weeks) ? days : undefined;
  }
  const year = fields.year ?? (era === 0 && yearOfEra !== undefined ? 1 - yearOfEra : yearOfEra) ?? weekYear ?? 1970;
  if (dayOfYear !== undefined) {
    const days = epochDay(year, 1, dayOfYear);
    return days < epochDay(year + 1, 1, 1) ? days : undefined;
  }
  const days = epochDay(year, month, day);
  const wrongWeekday = fields.day !== undefined && (fields.dayOfWeek ?? dayOfWeek(days)) !== dayOfWeek(days);
  return day > daysInMonth(year, month) || wrongWeekday ? undefined : days;
}

/** An hour of the twelve-hour clock means nothing without AM or PM. */
function resolveHour({ hour, clockHour, hourOfHalf, clockHourOfHalf, halfOfDay }: ParsedFields): number | undefined {
  if (clockHour !== undefined) return clockHour % 24;
  const inHalf = hourOfHalf ?? clockHourOfHalf;
  return inHalf === undefined || halfOfDay === undefined ? hour : halfOfDay * 12 + (inHalf % 12);
}
