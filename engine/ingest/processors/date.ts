import { civilTime } from '../../base/dates/calendar.ts';
import { dateFormat } from '../../base/dates/date-format.ts';
import { atMillis, type Instant } from '../../base/dates/instant.ts';
import { type TimeZone, timeZone, toLocal } from '../../base/dates/time-zone.ts';
import { illegalArgument } from '../../base/errors.ts';
import { display } from '../../script/runtime/values.ts';
import type { ProcessorType } from '../processor.ts';
import { compileTemplate } from '../template.ts';

type Reader = (text: string, zone: TimeZone, now: number) => Instant | undefined;

const ALIASES = new Map([
  ['ISO8601', 'date_optional_time||strict_date_optional_time_nanos'],
  ['UNIX', 'epoch_second'],
  ['UNIX_MS', 'epoch_millis'],
]);

export const date: ProcessorType = (options) => {
  const field = options.string('field') ?? options.missing('field');
  const target = options.string('target_field') ?? '@timestamp';
  const readers = (options.strings('formats') ?? options.missing('formats')).map(readerOf);
  const output = dateFormat(options.string('output_format') ?? "yyyy-MM-dd'T'HH:mm:ss.SSSXXX");
  const zoneName = options.string('timezone') ?? 'UTC';
  const zoneOf = compileTemplate(zoneName);
  if (!zoneName.includes('{{')) timeZone(zoneName);
  const locale = options.string('locale');
  if (locale !== undefined && !/^(root|english|en([-_]\w+)?)$/i.test(locale)) {
    throw options.error(`[locale] can only be English, but was [${locale}]`);
  }
  return (document) => {
    const value = document.get(field);
    // A double would be shown as 1.7E9.
    const text = typeof value === 'number' ? String(value) : display(value);
    const zone = timeZone(zoneOf(document));
    const instant = readers
      .values()
      .map((read) => read(text, zone, document.now))
      .find((found) => found !== undefined);
    if (!instant) throw illegalArgument(`unable to parse date [${text}]`);
    document.set(target, output.print(instant, zone));
  };
};

function readerOf(name: string): Reader {
  if (name === 'TAI64N') return readTai64n;
  const format = dateFormat(ALIASES.get(name) ?? name);
  const isPattern = !ALIASES.has(name) && !/^[a-z_]+$/.test(name);
  if (!isPattern || /[yuY]/.test(name.replaceAll(/'[^']*'/g, '')))
    return (text, zone) => format.tryParse(text, { zone });
  // A pattern without a year, such as syslog's, means this year.
  const withYear = dateFormat(`uuuu'|'${name}`);
  return (text, zone, now) => withYear.tryParse(`${civilTime(toLocal(now, zone)).year}|${text}`, { zone });
}

/** Hexadecimal: 2^62 plus the seconds, which run 10 ahead of Unix time, and then the nanoseconds. */
function readTai64n(text: string): Instant | undefined {
  const match = /^@?4000000([\da-f]{9})([\da-f]{8})$/i.exec(text);
  if (!match) return undefined;
  const [seconds, nanos] = [match[1], match[2]].map((hex) => Number.parseInt(hex, 16));
  return atMillis((seconds - 10) * 1000 + Math.floor(nanos / 1e6));
}
