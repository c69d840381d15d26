import { DAY, daysInMonth, epochDay, HOUR, MINUTE, SECOND } from './calendar.ts';
import type { Instant } from './instant.ts';

const [PLUS, MINUS, DOT, ZERO, COLON, LETTER_T, LETTER_Z] = Buffer.from('+-.0:TZ');
/** Large enough to put whatever it is part of out of range. */
const NOT_DIGITS = 1e6;

/**
 * Reads the two shapes that nearly all dates have, `2024-05-17` and `2024-05-17T09:30:00[.123456789][Z|+02:00]`,
 * straight from a document's bytes. For anything else it gives `undefined`, and the general parser decides.
 */
export function scanIsoDate(bytes: Uint8Array, start: number, end: number): Instant | undefined {
  if (end - start < 10 || bytes[start + 4] !== MINUS || bytes[start + 7] !== MINUS) return undefined;
  const year = twoDigits(bytes, start) * 100 + twoDigits(bytes, start + 2);
  const month = twoDigits(bytes, start + 5);
  const day = twoDigits(bytes, start + 8);
  if (year > 9999 || month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return undefined;
  let millis = epochDay(year, month, day) * DAY;
  if (end - start === 10) return { millis, nanos: 0 };

  if (end - start < 19 || bytes[start + 10] !== LETTER_T) return undefined;
  const second = twoDigits(bytes, start + 17);
  if (bytes[start + 16] !== COLON || second > 59) return undefined;
  millis += clockTime(bytes, start + 11, 23) + second * SECOND;

  let at = start + 19;
  let fraction = 0;
  if (at < end && bytes[at] === DOT) {
    const first = ++at;
    for (let scale = 1e8; scale >= 1 && at < end && isDigit(bytes[at]); scale /= 10) {
      fraction += (bytes[at++] - ZERO) * scale;
    }
    if (at === first) return undefined;
  }

  if (end - at === 6 && (bytes[at] === PLUS || bytes[at] === MINUS)) {
    millis += clockTime(bytes, at + 1, 17) * (bytes[at] === PLUS ? -1 : 1);
  } else if (at < end && (end - at > 1 || bytes[at] !== LETTER_Z)) {
    return undefined;
  }
  return Number.isNaN(millis) ? undefined : { millis: millis + Math.floor(fraction / 1e6), nanos: fraction % 1e6 };
}

/** `HH:mm` in milliseconds, or NaN. */
function clockTime(bytes: Uint8Array, at: number, maxHours: number): number {
  const hours = twoDigits(bytes, at);
  const minutes = twoDigits(bytes, at + 3);
  return bytes[at + 2] === COLON && hours <= maxHours && minutes <= 59 ? hours * HOUR + minutes * MINUTE : Number.NaN;
}

function twoDigits(bytes: Uint8Array, at: number): number {
  return isDigit(bytes[at]) && isDigit(bytes[at + 1]) ? (bytes[at] - ZERO) * 10 + bytes[at + 1] - ZERO : NOT_DIGITS;
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}
