import { reasonOf, SherdError } from '../errors.ts';
import { addUnits, type CalendarUnit, startOfUnit } from './calendar.ts';
import type { ParseOptions } from './date-fields.ts';
import type { DateFormat } from './date-format.ts';
import { atMillis, type Instant } from './instant.ts';
import { fromLocal, type TimeZone, UTC } from './time-zone.ts';

export interface DateMathOptions extends ParseOptions {
  readonly format: DateFormat;
  /** In epoch milliseconds. */
  readonly now: number;
}

const UNITS: Partial<Record<string, CalendarUnit>> = {
  y: 'year',
  M: 'month',
  w: 'week',
  d: 'day',
  h: 'hour',
  H: 'hour',
  m: 'minute',
  s: 'second',
};

/** A date, `now`, or either with steps after it: `now-1d/d`, `2024-05-17||+1M`. `roundUp` makes `/d` the day's end. */
export function parseDateMath(text: string, options: DateMathOptions): Instant {
  if (text.startsWith('now')) return applySteps(atMillis(options.now), text.slice(3), options);
  const split = text.indexOf('||');
  if (split < 0) return parseAnchor(text, options);
  const anchor = parseAnchor(text.slice(0, split), { ...options, roundUp: false });
  return applySteps(anchor, text.slice(split + 2), options);
}

function parseAnchor(text: string, options: DateMathOptions): Instant {
  if (text === '') throw refusal('cannot parse empty datetime');
  try {
    return options.format.parse(text, options);
  } catch (cause) {
    throw refusal(`${reasonOf(cause)}: [${reasonOf(cause)}]`, cause);
  }
}

function applySteps(anchor: Instant, steps: string, { zone = UTC, roundUp }: DateMathOptions): Instant {
  let { millis, nanos } = anchor;
  for (const [, operator, digits, letter] of steps.matchAll(/(.)(\d*)(.?)/gs)) {
    if (!'+-/'.includes(operator)) throw refusal(`operator not supported for date math [${steps}]`);
    if (letter === '') throw refusal(`truncated date math [${steps}]`);
    const unit = UNITS[letter];
    if (!unit) throw refusal(`unit [${letter}] not supported for date math [${steps}]`);
    const amount = Number(digits || 1);
    if (operator !== '/') {
      millis = add(millis, operator === '-' ? -amount : amount, unit, zone);
    } else {
      if (amount !== 1) throw refusal(`rounding \`/\` can only be used on single unit types [${steps}]`);
      millis = onWallClock(millis, zone, (local) => startOfUnit(local, unit));
      if (roundUp) millis = add(millis, 1, unit, zone) - 1;
      nanos = 0;
    }
    if (!Number.isSafeInteger(millis)) throw refusal(`date math [${steps}] leads out of the range of dates`);
  }
  return { millis, nanos };
}

/** Hours and less are elapsed time; days and more keep the time of day across a change of offset. */
function add(millis: number, amount: number, unit: CalendarUnit, zone: TimeZone): number {
  if (unit === 'hour' || unit === 'minute' || unit === 'second') return addUnits(millis, amount, unit);
  return onWallClock(millis, zone, (local) => addUnits(local, amount, unit));
}

function onWallClock(millis: number, zone: TimeZone, move: (local: number) => number): number {
  const { offset } = zone.spanAt(millis);
  const local = move(millis + offset);
  return Number.isSafeInteger(local) ? fromLocal(local, zone, offset) : Number.NaN;
}

function refusal(reason: string, cause?: unknown): SherdError {
  return new SherdError('parse_exception', reason, { cause });
}
