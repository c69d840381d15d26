import { illegalArgument } from './errors.ts';

const MILLISECONDS = { d: 86_400_000, h: 3_600_000, m: 60_000, s: 1000, ms: 1, micros: 1e-3, nanos: 1e-6 };
export const BYTES = { pb: 2 ** 50, tb: 2 ** 40, gb: 2 ** 30, mb: 2 ** 20, kb: 2 ** 10, b: 1 };

export type TimeUnit = keyof typeof MILLISECONDS;
export type ByteUnit = keyof typeof BYTES;

/** `30s` in milliseconds; `-1`, which means never, stays -1. `name` is the setting or parameter, for the error. */
export function parseDuration(text: string, name: string): number {
  if (text === '-1' || text === '0') return Number(text);
  const match = /^(\d+)\s*(d|h|m|s|ms|micros|nanos)$/.exec(text.trim().toLowerCase());
  if (match) return Number(match[1]) * MILLISECONDS[match[2] as TimeUnit];
  throw illegalArgument(
    `failed to parse setting [${name}] with value [${text}] as a time value: unit is missing or unrecognized`,
  );
}

/** `512mb` in bytes; `-1`, which means no limit, stays -1. */
export function parseBytes(text: string, name: string): number {
  if (text === '-1' || text === '0') return Number(text);
  const match = /^(\d+(?:\.\d+)?)\s*(?:([kmgtp])b?|b)$/.exec(text.trim().toLowerCase());
  if (match) return Math.floor(Number(match[1]) * BYTES[`${match[2] ?? ''}b` as ByteUnit]);
  throw illegalArgument(
    `failed to parse setting [${name}] with value [${text}] as a size in bytes: unit is missing or unrecognized`,
  );
}

export function durationIn(milliseconds: number, unit: TimeUnit): number {
  return Math.floor(milliseconds / MILLISECONDS[unit]);
}

export function formatDuration(milliseconds: number): string {
  return milliseconds === 0 ? '0s' : inLargestUnit(milliseconds, MILLISECONDS);
}

export function formatBytes(bytes: number): string {
  return bytes === 0 ? '0b' : inLargestUnit(bytes, BYTES);
}

function inLargestUnit(amount: number, units: Record<string, number>): string {
  const [unit, size] = Object.entries(units).find(([, size]) => amount >= size) ?? ['', 1];
  return `${Math.floor((amount / size) * 10) / 10}${unit}`;
}

export const METERS = new Map(
  Object.entries({
    'in inch': 0.0254,
    'ft feet': 0.3048,
    'yd yards': 0.9144,
    'mi miles': 1609.344,
    'NM nmi nauticalmiles': 1852,
    'mm millimeters': 0.001,
    'cm centimeters': 0.01,
    'm meters': 1,
    'km kilometers': 1000,
  }).flatMap(([names, meters]) => names.split(' ').map((name) => [name, meters] as const)),
);

/** `2.5km` in meters, which is also the unit of a bare number. */
export function parseDistance(text: string): number {
  const [, amount, unit] = /^((?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)\s*([A-Za-z]*)$/.exec(text) ?? [];
  const meters = amount === undefined ? undefined : METERS.get(unit || 'm');
  if (meters === undefined) throw illegalArgument(`failed to parse [${text}] as a distance`);
  return Number(amount) * meters;
}
