import { illegalArgument } from '../../../base/errors.ts';
import type { GeoPoint } from '../../../mapping/geo-point.ts';

const MEAN_EARTH_RADIUS = 6_371_008.7714;

const METERS = new Map(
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
  const [, amount, unit] = /^(\d+(?:\.\d*)?|\.\d+)\s*([A-Za-z]*)$/.exec(text) ?? [];
  const meters = amount === undefined ? undefined : METERS.get(unit || 'm');
  if (meters === undefined) throw illegalArgument(`failed to parse [${text}] as a distance`);
  return Number(amount) * meters;
}

/** Along a great circle, in meters, by the haversine formula. */
export function arcDistance(from: GeoPoint, to: GeoPoint): number {
  const radians = (degrees: number): number => (degrees * Math.PI) / 180;
  const haversine = (degrees: number): number => Math.sin(radians(degrees) / 2) ** 2;
  const narrowing = Math.cos(radians(from.lat)) * Math.cos(radians(to.lat));
  const central = haversine(to.lat - from.lat) + narrowing * haversine(to.lon - from.lon);
  return 2 * MEAN_EARTH_RADIUS * Math.asin(Math.min(1, Math.sqrt(central)));
}
