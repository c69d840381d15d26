import { illegalArgument } from '../errors.ts';
import { addUnits, type CalendarUnit, floorMod, startOfUnit, UNIT_MILLISECONDS } from './calendar.ts';
import { fromLocal, type TimeZone, toLocal } from './time-zone.ts';

/** Cuts time into buckets, each known by its first instant, in epoch milliseconds. */
export interface Rounding {
  /** The bucket that holds an instant. */
  round(millis: number): number;
  /** The bucket after this one. */
  next(bucket: number): number;
}

export function calendarRounding(unit: CalendarUnit, zone: TimeZone): Rounding {
  if (unit === 'hour' || unit === 'minute' || unit === 'second') {
    return evenRounding(UNIT_MILLISECONDS[unit], zone, false);
  }
  const round = (millis: number): number => fromLocal(startOfUnit(toLocal(millis, zone), unit), zone);
  const next = (bucket: number): number => fromLocal(addUnits(startOfUnit(toLocal(bucket, zone), unit), 1, unit), zone);
  return { round, next };
}

/** Buckets start where the zone's clocks read a multiple of `interval`. */
export function fixedRounding(interval: number, zone: TimeZone): Rounding {
  return evenRounding(interval, zone, true);
}

/** Moves every boundary later by `offset` milliseconds. */
export function shiftedRounding(rounding: Rounding, offset: number): Rounding {
  if (offset === 0) return rounding;
  return {
    round: (millis) => rounding.round(millis - offset) + offset,
    next: (bucket) => rounding.next(bucket - offset) + offset,
  };
}

/**
 * A reading that the clocks show twice starts two buckets. One that they skip starts a bucket at the jump if
 * `keepsSkipped`, and otherwise none.
 */
function evenRounding(interval: number, zone: TimeZone, keepsSkipped: boolean): Rounding {
  const round = (millis: number): number => {
    for (let at = millis; ; ) {
      const { start, offset } = zone.spanAt(at);
      const local = at + offset - floorMod(at + offset, interval);
      if (local - offset >= start) return local - offset;
      at = start - 1;
      if (keepsSkipped && local > toLocal(at, zone)) return start;
    }
  };
  const next = (bucket: number): number => {
    const stride = Math.ceil(interval / 2);
    let probe = bucket + interval;
    for (; round(probe) <= bucket; probe += stride) {
      if (probe + stride === probe)
        throw illegalArgument(`[${bucket}] is too far from 1970 for an interval of [${interval}ms]`);
    }
    let later = round(probe);
    // Beyond 2^53, the instant before a bucket may be its first again.
    while (later - 1 < later && round(later - 1) > bucket) later = round(later - 1);
    return later;
  };
  return { round, next };
}
