import type { CalendarUnit } from '../../../base/dates/calendar.ts';
import { calendarRounding, fixedRounding, type Rounding, shiftedRounding } from '../../../base/dates/rounding.ts';
import { timeZone } from '../../../base/dates/time-zone.ts';
import { illegalArgument } from '../../../base/errors.ts';
import type { ObjectReader } from '../../../base/object-reader.ts';
import { parseDuration } from '../../../base/units.ts';
import type { ValueOptions } from '../values/value-options.ts';

/** Where the buckets of a histogram start. */
export interface Grid {
  readonly isTime: boolean;
  readonly interval: number | CalendarUnit;
  readonly offset: number;
}

export interface NumberGrid {
  readonly interval: number;
  readonly offset: number;
}

/** How many whole intervals a value is past the offset. */
export function stepOf(value: number, { interval, offset }: NumberGrid): number {
  return Math.floor((value - offset) / interval);
}

export function startOf(step: number, { interval, offset }: NumberGrid): number {
  return step * interval + offset;
}

const CALENDAR_UNITS = new Map(
  Object.entries({
    second: '1s',
    minute: '1m',
    hour: '1h',
    day: '1d',
    week: '1w',
    month: '1M',
    quarter: '1q',
    year: '1y',
  }).flatMap(([unit, short]) => [unit, short].map((name) => [name, unit as CalendarUnit] as const)),
);

export function calendarUnitOf(text: string): CalendarUnit | undefined {
  return CALENDAR_UNITS.get(text);
}

export function readNumberGrid(reader: ObjectReader): Grid {
  const interval = reader.number('interval') ?? reader.missing('interval');
  if (!(interval > 0 && Number.isFinite(interval))) throw reader.error('[interval] must be >0');
  return { isTime: false, interval, offset: reader.number('offset') ?? 0 };
}

export function readTimeGrid(reader: ObjectReader): Grid {
  const [calendar, fixed] = [reader.string('calendar_interval'), reader.string('fixed_interval')];
  if (reader.has('interval') || (calendar === undefined) === (fixed === undefined)) {
    throw reader.error('takes exactly one of [calendar_interval] and [fixed_interval], and no [interval]');
  }
  const interval =
    fixed === undefined ? calendarUnitOf(calendar ?? '') : Math.floor(parseDuration(fixed, 'fixed_interval'));
  if (interval === undefined)
    throw illegalArgument(`The supplied interval [${calendar}] could not be parsed as a calendar interval.`);
  if (typeof interval === 'number' && interval < 1)
    throw illegalArgument('Zero or negative time interval not supported');
  const [, sign, amount] = /^([-+]?)(.*)$/s.exec(reader.string('offset') ?? '0') ?? [];
  const size = /^\d+$/.test(amount) ? Number(amount) : Math.floor(parseDuration(amount, 'offset'));
  return { isTime: true, interval, offset: sign === '-' ? -size : size };
}

export function roundingOf({ isTime, interval, offset }: Grid, options: Pick<ValueOptions, 'timeZone'>): Rounding {
  const zone = timeZone(options.timeZone ?? 'Z');
  if (typeof interval === 'string') return remembering(shiftedRounding(calendarRounding(interval, zone), offset));
  if (isTime) return remembering(shiftedRounding(fixedRounding(interval, zone), offset));
  const grid = { interval, offset };
  const round = (value: number): number => startOf(stepOf(value, grid), grid);
  return { round, next: (key) => round(key + interval + interval / 2) };
}

const MAX_REMEMBERED = 4096;

/** Times tend to come in order, so most fall in the same bucket as the last one. */
function remembering({ round, next }: Rounding): Rounding {
  const ends = new Map<number, number>();
  const last = Float64Array.of(0, 0);
  const endOf = (key: number): number => {
    if (ends.size > MAX_REMEMBERED) ends.clear();
    return ends.getOrInsertComputed(key, next);
  };
  return {
    next: (key) => (key === last[0] && last[1] > key ? last[1] : endOf(key)),
    round(millis) {
      if (millis >= last[0] && millis < last[1]) return last[0];
      last[0] = round(Math.floor(millis));
      last[1] = endOf(last[0]);
      return last[0];
    },
  };
}
