import { type GeoBox, type GeoPoint, quantize } from '../../mapping/geo-point.ts';
import { arcDistance, degreesOfLatitude } from './distance.ts';
import { polygonRegion } from './polygon.ts';

/** Plain data. A point is a box with no extent. */
export type Shape =
  | ({ readonly kind: 'box' } & GeoBox)
  | { readonly kind: 'circle'; readonly center: GeoPoint; readonly meters: number }
  /** The outer ring, then the holes. Each is closed. Where it crosses the antimeridian, longitudes go on past 180. */
  | { readonly kind: 'polygon'; readonly rings: readonly (readonly GeoPoint[])[] };

/** A shape made ready to test points. Its outline is part of it. */
export interface Region {
  /** It has no point outside these latitudes. */
  readonly south: number;
  readonly north: number;
  /** About how many steps one test takes. */
  readonly effort: number;
  contains(point: GeoPoint): boolean;
}

/** Coordinates are rounded as a column rounds them, so that a point which was given on the outline is found there. */
export function regionOf(shape: Shape): Region {
  if (shape.kind === 'polygon') return polygonRegion(shape.rings.map((ring) => ring.map(quantize)));
  if (shape.kind === 'circle') {
    const center = quantize(shape.center);
    const reach = degreesOfLatitude(shape.meters);
    const contains = (point: GeoPoint): boolean => arcDistance(center, point) <= shape.meters;
    return { south: center.lat - reach, north: center.lat + reach, effort: 1, contains };
  }
  const { lat: south, lon: west } = quantize({ lat: shape.south, lon: shape.west });
  const { lat: north, lon: east } = quantize({ lat: shape.north, lon: shape.east });
  const wraps = shape.west > shape.east;
  const contains = ({ lat, lon }: GeoPoint): boolean =>
    lat >= south && lat <= north && (wraps ? lon >= west || lon <= east : lon >= west && lon <= east);
  return { south, north, effort: 1, contains };
}

export function unionOf(regions: readonly Region[]): Region {
  if (regions.length === 1) return regions[0];
  return {
    south: regions.reduce((least, { south }) => Math.min(least, south), 90),
    north: regions.reduce((most, { north }) => Math.max(most, north), -90),
    effort: regions.reduce((sum, { effort }) => sum + effort, 0),
    contains: (point) => regions.some((region) => region.contains(point)),
  };
}

export function describeShape(shape: Shape): string {
  if (shape.kind === 'box') return `BBOX (${shape.west}, ${shape.east}, ${shape.north}, ${shape.south})`;
  if (shape.kind === 'circle') return `CIRCLE (${shape.center.lon} ${shape.center.lat} ${shape.meters})`;
  const rings = shape.rings.map((ring) => `(${ring.map(({ lat, lon }) => `${lon} ${lat}`).join(', ')})`);
  return `POLYGON (${rings.join(', ')})`;
}
