import { illegalArgument } from '../../base/errors.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import { METERS } from '../../base/units.ts';
import type { GeoPoint } from '../../mapping/geo-point.ts';

const MEAN_EARTH_RADIUS = 6_371_008.7714;

/** Along a great circle, in meters, by the haversine formula. */
export function arcDistance(from: GeoPoint, to: GeoPoint): number {
  const haversine = (degrees: number): number => Math.sin(radians(degrees) / 2) ** 2;
  const narrowing = Math.cos(radians(from.lat)) * Math.cos(radians(to.lat));
  const central = haversine(to.lat - from.lat) + narrowing * haversine(to.lon - from.lon);
  return 2 * MEAN_EARTH_RADIUS * Math.asin(Math.min(1, Math.sqrt(central)));
}

/** As if the earth were flat around the two points: cheaper, and good only over short distances away from the poles. */
function planeDistance(from: GeoPoint, to: GeoPoint): number {
  const east = radians(to.lon - from.lon) * Math.cos(radians((from.lat + to.lat) / 2));
  return MEAN_EARTH_RADIUS * Math.hypot(east, radians(to.lat - from.lat));
}

/** How far north or south, in degrees, a distance reaches. */
export function degreesOfLatitude(meters: number): number {
  return meters / MEAN_EARTH_RADIUS / radians(1);
}

/** How a sort or an aggregation measures. */
export interface Ruler {
  readonly distanceType: 'arc' | 'plane';
  readonly metersInUnit: number;
}

export function readRuler(reader: ObjectReader): Ruler {
  const unit = reader.string('unit') ?? 'm';
  const metersInUnit = METERS.get(unit);
  if (metersInUnit === undefined) throw illegalArgument(`No distance unit match [${unit}]`);
  return { distanceType: reader.choice('distance_type', ['arc', 'plane']) ?? 'arc', metersInUnit };
}

/** From each origin to each point, ascending. */
export function distancesBetween(origins: readonly GeoPoint[], points: readonly GeoPoint[], ruler: Ruler): number[] {
  const measure = ruler.distanceType === 'arc' ? arcDistance : planeDistance;
  const distances: number[] = [];
  for (const origin of origins) for (const point of points) distances.push(measure(origin, point) / ruler.metersInUnit);
  return distances.length > 1 ? distances.sort((a, b) => a - b) : distances;
}

function radians(degrees: number): number {
  return (degrees * Math.PI) / 180;
}
