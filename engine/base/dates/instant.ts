import { illegalArgument } from '../errors.ts';
import type { Long } from '../json.ts';

export interface Instant {
  /** Since 1970-01-01T00:00Z, rounded down. */
  readonly millis: number;
  /** Past `millis`: 0 to 999,999. */
  readonly nanos: number;
}

const NANOS_IN_MILLISECOND = 1_000_000n;
const MAX_EPOCH_NANOS = 2n ** 63n - 1n;

export function atMillis(millis: number): Instant {
  return { millis, nanos: 0 };
}

/** The value that a `date_nanos` field holds. */
export function toEpochNanos({ millis, nanos }: Instant): Long {
  const total = BigInt(millis) * NANOS_IN_MILLISECOND + BigInt(nanos);
  if (total >= 0n && total <= MAX_EPOCH_NANOS) return total > Number.MAX_SAFE_INTEGER ? total : Number(total);
  const date = new Date(millis).toJSON()?.replace('.000Z', 'Z') ?? millis;
  const place = total < 0n ? 'before the epoch in 1970' : 'after 2262-04-11T23:47:16.854775807';
  throw illegalArgument(`date[${date}] is ${place} and cannot be stored in nanosecond resolution`);
}

export function fromEpochNanos(epochNanos: Long): Instant {
  const total = BigInt(epochNanos);
  const nanos = ((total % NANOS_IN_MILLISECOND) + NANOS_IN_MILLISECOND) % NANOS_IN_MILLISECOND;
  return { millis: Number((total - nanos) / NANOS_IN_MILLISECOND), nanos: Number(nanos) };
}
