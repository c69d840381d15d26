import { illegalArgument } from '../errors.ts';
import { DAY, HOUR, MINUTE, SECOND } from './calendar.ts';

/** The instants [start, end), over which a zone keeps one offset from UTC. All in milliseconds. */
export interface OffsetSpan {
  readonly start: number;
  readonly end: number;
  readonly offset: number;
}

export interface TimeZone {
  readonly id: string;
  spanAt(millis: number): OffsetSpan;
}

const OFFSET = /^(?:UTC|GMT|UT)?([-+])(?:(\d)|(\d\d)(?::?(\d\d)(?::?(\d\d))?)?)$/;
const MAX_OFFSET = 18 * HOUR;
const TEMPORAL_LIMIT = 8.6e15;
const MAX_CACHED_SPANS = 1024;

export const UTC = fixedZone(0);

/** Keyed in lower case, so that it can hold no more than the database has. */
const regions = new Map<string, TimeZone>();

/** `Z`, an offset such as `+01:00` or `-0530`, or a name of the IANA database. */
export function timeZone(id: string): TimeZone {
  const zone = findTimeZone(id);
  if (!zone) throw illegalArgument(`Unknown time-zone ID: ${id}`);
  return zone;
}

export function findTimeZone(id: string): TimeZone | undefined {
  if (id === 'Z' || id === 'UTC' || id === 'GMT' || id === 'UT') return UTC;
  const match = OFFSET.exec(id);
  if (match) {
    const [hours, minutes, seconds] = [match[2] ?? match[3], match[4], match[5]].map((part) => Number(part ?? 0));
    const size = hours * HOUR + minutes * MINUTE + seconds * SECOND;
    if (minutes > 59 || seconds > 59 || size > MAX_OFFSET) return undefined;
    return fixedZone(match[1] === '-' ? 0 - size : size);
  }
  if (!/^[A-Za-z][\w/+-]{1,40}$/.test(id)) return undefined;
  const zone = regions.get(id.toLowerCase()) ?? regionZone(id);
  if (zone) regions.set(id.toLowerCase(), zone);
  return zone;
}

function fixedZone(offset: number): TimeZone {
  const span = { start: -Infinity, end: Infinity, offset };
  return { id: offset === 0 ? 'Z' : printOffset(offset, ':'), spanAt: () => span };
}

/** Temporal takes microseconds to answer, so it is asked once for each span. */
function regionZone(name: string): TimeZone | undefined {
  let id: string;
  try {
    id = new Temporal.ZonedDateTime(0n, name).timeZoneId;
  } catch {
    return undefined;
  }
  let last = lookUpSpan(id, 0);
  const spans = [last];
  const spanAt = (millis: number): OffsetSpan => {
    if (last.start <= millis && millis < last.end) return last;
    const known = spans.find((span) => span.start <= millis && millis < span.end);
    last = known ?? lookUpSpan(id, millis);
    if (!known && spans.length < MAX_CACHED_SPANS) spans.push(last);
    return last;
  };
  return { id, spanAt };
}

function lookUpSpan(id: string, millis: number): OffsetSpan {
  const clamped = Math.max(-TEMPORAL_LIMIT, Math.min(TEMPORAL_LIMIT, Math.floor(millis)));
  const time = Temporal.Instant.fromEpochMilliseconds(clamped).toZonedDateTimeISO(id);
  const start = time.add({ seconds: 1 }).round({ smallestUnit: 'second', roundingMode: 'floor' });
  const end = millis === clamped ? time.getTimeZoneTransition('next')?.epochMilliseconds : undefined;
  return {
    start: start.getTimeZoneTransition('previous')?.epochMilliseconds ?? -Infinity,
    end: end ?? (millis < clamped ? clamped : Infinity),
    offset: time.offsetNanoseconds / 1e6,
  };
}

export function toLocal(millis: number, zone: TimeZone): number {
  return millis + zone.spanAt(millis).offset;
}

/**
 * The instant at which the zone's clocks read `local`. Of two such, it is the one with the preferred offset, or else
 * the earlier. A reading that the clocks skipped is moved forward by the length of the gap.
 */
export function fromLocal(local: number, zone: TimeZone, preferredOffset?: number): number {
  if (preferredOffset !== undefined && zone.spanAt(local - preferredOffset).offset === preferredOffset) {
    return local - preferredOffset;
  }
  let span = zone.spanAt(local - DAY);
  while (local - span.offset >= span.end) {
    const next = zone.spanAt(span.end);
    if (local - next.offset < next.start) break;
    span = next;
  }
  return local - span.offset;
}

/** `+01:00`, with seconds only where there are some. */
export function printOffset(offset: number, separator: string): string {
  const size = Math.abs(offset);
  const parts = [Math.floor(size / HOUR), Math.floor(size / MINUTE) % 60, Math.floor(size / SECOND) % 60];
  if (parts[2] === 0) parts.pop();
  return (offset < 0 ? '-' : '+') + parts.map((part) => String(part).padStart(2, '0')).join(separator);
}
