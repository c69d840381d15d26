/** The proleptic Gregorian calendar. A "local" time is a wall clock's reading, counted in milliseconds from 1970. */

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export interface CivilTime {
  readonly year: number;
  /** From 1. */
  readonly month: number;
  readonly day: number;
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly millisecond: number;
  /** Monday is 1, and Sunday 7. */
  readonly dayOfWeek: number;
  readonly dayOfYear: number;
}

export type CalendarUnit = 'year' | 'quarter' | 'month' | 'week' | 'day' | 'hour' | 'minute' | 'second';

/** The units that have one length on a wall clock. */
export const UNIT_MILLISECONDS = { week: 7 * DAY, day: DAY, hour: HOUR, minute: MINUTE, second: SECOND };
const UNIT_MONTHS = { year: 12, quarter: 3, month: 1 };

const DAYS_BEFORE_MONTH = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const LEAP_DAYS_BEFORE_1970 = 477;

export function floorMod(value: number, divisor: number): number {
  return value - Math.floor(value / divisor) * divisor;
}

function daysBeforeMonth(year: number, month: number): number {
  const leap = month > 2 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  return DAYS_BEFORE_MONTH[month - 1] + (leap ? 1 : 0);
}

export function daysInMonth(year: number, month: number): number {
  return daysBeforeMonth(year, month + 1) - daysBeforeMonth(year, month);
}

/** Days since 1970-01-01. */
export function epochDay(year: number, month: number, day: number): number {
  const past = year - 1;
  const leapDays = Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400) - LEAP_DAYS_BEFORE_1970;
  return (year - 1970) * 365 + leapDays + daysBeforeMonth(year, month) + day - 1;
}

export function dayOfWeek(days: number): number {
  return floorMod(days + 3, 7) + 1;
}

export function civilTime(local: number): CivilTime {
  const time = floorMod(local, DAY);
  const days = Math.round((local - time) / DAY);
  // Both estimates are at most one too high.
  let year = 1970 + Math.floor((days + 2) / 365.2425);
  if (epochDay(year, 1, 1) > days) year--;
  const dayOfYear = days - epochDay(year, 1, 1) + 1;
  let month = Math.min(12, Math.floor(dayOfYear / 29) + 1);
  if (daysBeforeMonth(year, month) >= dayOfYear) month--;
  return {
    year,
    month,
    day: dayOfYear - daysBeforeMonth(year, month),
    hour: Math.floor(time / HOUR),
    minute: Math.floor(time / MINUTE) % 60,
    second: Math.floor(time / SECOND) % 60,
    millisecond: time % SECOND,
    dayOfWeek: dayOfWeek(days),
    dayOfYear,
  };
}

function countsInMonths(unit: CalendarUnit): unit is keyof typeof UNIT_MONTHS {
  return unit === 'year' || unit === 'quarter' || unit === 'month';
}

/** A day that the month reached lacks becomes its last. */
export function addUnits(local: number, amount: number, unit: CalendarUnit): number {
  if (!countsInMonths(unit)) return local + amount * UNIT_MILLISECONDS[unit];
  const from = civilTime(local);
  const months = from.year * 12 + from.month - 1 + amount * UNIT_MONTHS[unit];
  const year = Math.floor(months / 12);
  const month = months - year * 12 + 1;
  return epochDay(year, month, Math.min(from.day, daysInMonth(year, month))) * DAY + floorMod(local, DAY);
}

/** Weeks start on Monday. */
export function startOfUnit(local: number, unit: CalendarUnit): number {
  if (!countsInMonths(unit)) return local - floorMod(local + 3 * DAY, UNIT_MILLISECONDS[unit]);
  const { year, month } = civilTime(local);
  return epochDay(year, month - ((month - 1) % UNIT_MONTHS[unit]), 1) * DAY;
}

/** A year's first week is the first that starts on `firstDay` and has at least `minimalDays` in that year. */
export interface WeekRules {
  readonly firstDay: number;
  readonly minimalDays: number;
}

export const ISO_WEEKS: WeekRules = { firstDay: 1, minimalDays: 4 };
export const ENGLISH_WEEKS: WeekRules = { firstDay: 7, minimalDays: 1 };

/** The epoch day on which week 1 of a week-based year starts. */
export function startOfWeekYear(year: number, { firstDay, minimalDays }: WeekRules): number {
  const anchor = epochDay(year, 1, minimalDays);
  return anchor - floorMod(dayOfWeek(anchor) - firstDay, 7);
}

export function weekDate(time: CivilTime, rules: WeekRules): { readonly year: number; readonly week: number } {
  const days = epochDay(time.year, time.month, time.day);
  let year = time.year + 1;
  while (startOfWeekYear(year, rules) > days) year--;
  return { year, week: Math.floor((days - startOfWeekYear(year, rules)) / 7) + 1 };
}
