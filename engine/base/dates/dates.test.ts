import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { civilTime, DAY, epochDay, HOUR } from './calendar.ts';
import { dateFormat } from './date-format.ts';
import { parseDateMath } from './date-math.ts';
import { atMillis, fromEpochNanos, toEpochNanos } from './instant.ts';
import { NAMED_FORMATS } from './named-formats.ts';
import { calendarRounding, fixedRounding } from './rounding.ts';
import { timeZone } from './time-zone.ts';

const standard = dateFormat('strict_date_optional_time||epoch_millis');
const iso = ({ millis }) => new Date(millis).toISOString();
const berlin = timeZone('Europe/Berlin');

test('the calendar agrees with the built-in one', () => {
  const check = (millis) => {
    const date = new Date(millis);
    const { year, month, day, hour, dayOfWeek } = civilTime(millis);
    expect([year, month - 1, day]).toEqual([date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate()]);
    expect([hour, dayOfWeek % 7]).toEqual([date.getUTCHours(), date.getUTCDay()]);
    expect(epochDay(year, month, day)).toBe(Math.floor(millis / DAY));
  };
  for (let day = 0; day < 1500; day++) check(day * DAY);
  fc.assert(fc.property(fc.integer({ min: -8e15, max: 8e15 }), check), { seed: 1, numRuns: 500 });
});

describe('formats', () => {
  test.each([
    ['strict_date_optional_time', '2024', '2024-01-01T00:00:00.000Z'],
    ['strict_date_optional_time', '2024-02-29T10:15+0530', '2024-02-29T04:45:00.000Z'],
    ['strict_date_optional_time', '2024-07-01T10:15:30,5Europe/Berlin', '2024-07-01T08:15:30.500Z'],
    ['date_optional_time', '2024-2-9T1:5', '2024-02-09T01:05:00.000Z'],
    ['basic_date_time', '20240517T093000.123-01:00', '2024-05-17T10:30:00.123Z'],
    ['week_date', '2020-W53-5', '2021-01-01T00:00:00.000Z'],
    ['ordinal_date', '2024-366', '2024-12-31T00:00:00.000Z'],
    ['epoch_second', '-1.5', '1969-12-31T23:59:58.500Z'],
    ['yyyy/MM/dd||epoch_millis', '1000', '1970-01-01T00:00:01.000Z'],
    ['yyyyMMddHHmmssSSS', '20240517093000123', '2024-05-17T09:30:00.123Z'],
    ['dd/MMM/yyyy:HH:mm:ss Z', '17/May/2024:09:30:00 +0200', '2024-05-17T07:30:00.000Z'],
    ["EEEE, MMMM d ''yy[ 'at' h:mm a]", "Friday, May 17 '24 at 12:05 AM", '2024-05-17T00:05:00.000Z'],
  ])('%s reads %s', (pattern, text, expected) => {
    expect(iso(dateFormat(pattern).parse(text))).toBe(expected);
  });

  test.each([
    ['strict_date_optional_time', '2023-02-29'],
    ['strict_date_optional_time', '2024-2-9'],
    ['strict_date_optional_time', '2024-01-01T24:00:00'],
    ['strict_date_optional_time', '20240'],
    ['yyyy-MM-dd', '2024-01-01 '],
    ['EEE yyyy-MM-dd', 'Mon 2024-05-17'],
    ['epoch_millis', '1e3'],
  ])('%s refuses %s', (pattern, text) => {
    const reason = `failed to parse date field [${text}] with format [${pattern}]`;
    expect(() => dateFormat(pattern).parse(text)).toThrow(reason);
  });

  test('a bad pattern is refused with its cause', () => {
    expect(() => dateFormat('yyyy-bb')).toThrow('Invalid format: [yyyy-bb]: Unknown pattern letter: b');
  });

  test('every named format reads what it prints', () => {
    for (const name of NAMED_FORMATS.keys()) {
      const format = dateFormat(name);
      const text = format.print({ millis: 1715938205123, nanos: 456000 });
      expect(format.print(format.parse(text)), name).toBe(text);
    }
  });

  test('nanoseconds survive a round trip through a long', () => {
    const format = dateFormat('strict_date_optional_time_nanos');
    const nanos = toEpochNanos(format.parse('2018-10-29T12:12:12.123456789Z'));
    expect(nanos).toBe(1540815132123456789n);
    expect(format.print(fromEpochNanos(nanos), berlin)).toBe('2018-10-29T13:12:12.123456789+01:00');
    expect(() => toEpochNanos(atMillis(-1))).toThrow('before the epoch');
  });

  test('the byte scanner never disagrees with the general parser', () => {
    const sample = '2024-02-29T23:59:59.123456789+05:30';
    let scanned = 0;
    for (let length = 1; length <= sample.length; length++) {
      for (let at = 0; at < length; at++) {
        for (const character of '0369Z-x') {
          const text = sample.slice(0, at) + character + sample.slice(at + 1, length);
          const instant = standard.parseBytes(Buffer.from(`"${text}1`), 1, length + 1);
          if (instant) expect(instant, text).toEqual(standard.tryParse(text));
          if (instant) scanned++;
        }
      }
    }
    expect(scanned).toBeGreaterThan(500);
  });
});

describe('date math', () => {
  const now = Date.parse('2024-03-31T12:00:00Z');

  test.each([
    ['now-1M', {}, '2024-02-29T12:00:00.000Z'],
    ['now/w', {}, '2024-03-25T00:00:00.000Z'],
    ['now/M', { roundUp: true }, '2024-03-31T23:59:59.999Z'],
    ['now-1d', { zone: berlin }, '2024-03-30T13:00:00.000Z'],
    ['now-24h', { zone: berlin }, '2024-03-30T12:00:00.000Z'],
    ['2024-05', { roundUp: true }, '2024-05-01T23:59:59.999Z'],
    ['2024-05-17||+1y/d', { zone: berlin }, '2025-05-16T22:00:00.000Z'],
    ['2024-03-31T02:30', { zone: berlin }, '2024-03-31T01:30:00.000Z'],
    ['2024-10-27T02:30', { zone: berlin }, '2024-10-27T00:30:00.000Z'],
  ])('%s with %o is %s', (text, options, expected) => {
    expect(iso(parseDateMath(text, { format: standard, now, ...options }))).toBe(expected);
  });

  test.each([
    ['now+1', 'truncated'],
    ['now*2d', 'operator not supported'],
    ['now+1x', 'unit [x] not supported'],
    ['now+99999999999999y', 'out of the range'],
  ])('%s is refused', (text, reason) => {
    expect(() => parseDateMath(text, { format: standard, now, zone: berlin })).toThrow(reason);
  });
});

describe('rounding', () => {
  test('a day that loses an hour is one bucket of 23 hours', () => {
    const days = calendarRounding('day', berlin);
    const bucket = days.round(Date.parse('2024-03-31T12:00:00Z'));
    expect([bucket, days.next(bucket) - bucket]).toEqual([Date.parse('2024-03-30T23:00:00Z'), 23 * HOUR]);
  });

  test('buckets tile time across changes of offset', () => {
    for (const zone of ['Europe/Berlin', 'America/Sao_Paulo', 'Australia/Lord_Howe'].map(timeZone)) {
      const change = zone.spanAt(Date.parse('2017-01-01')).end;
      const roundings = [
        calendarRounding('hour', zone),
        calendarRounding('day', zone),
        fixedRounding(1.5 * HOUR, zone),
      ];
      for (const { round, next } of roundings) {
        for (const around of [change, zone.spanAt(change).end]) {
          for (let at = around - 5 * HOUR; at < around + 5 * HOUR; at += HOUR / 4) {
            const bucket = round(at);
            expect(bucket <= at && at < next(bucket) && round(next(bucket)) === next(bucket)).toBe(true);
          }
        }
      }
    }
  });
});
