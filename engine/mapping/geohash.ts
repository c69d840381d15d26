import { GEOHASH_DIGITS, type GeoPoint, geohashCell } from './geo-point.ts';

export const MAX_GEOHASH_LENGTH = 12;

const EQUATOR_METERS = 40_075_016.686;
const POLE_TO_POLE_METERS = 19_970_326.371;

export function geohashOf({ lat, lon }: GeoPoint, length: number): string {
  const rest = [(lon + 180) / 360, (lat + 90) / 180];
  let hash = '';
  for (let bit = 0, digit = 0; hash.length < length; bit++) {
    const upper = Number(rest[bit % 2] >= 0.5);
    rest[bit % 2] = 2 * rest[bit % 2] - upper;
    digit = (2 * digit + upper) % 32;
    if (bit % 5 === 4) hash += GEOHASH_DIGITS[digit];
  }
  return hash;
}

/** The cell itself, and those that touch it. */
export function geohashNeighbourhood(hash: string): string[] {
  const { west, south, east, north } = geohashCell(hash);
  const steps = [0.5, -0.5, 1.5];
  return steps
    .map((step) => south + step * (north - south))
    .filter((lat) => Math.abs(lat) < 90)
    .flatMap((lat) => steps.map((step) => ({ lat, lon: ((west + step * (east - west) + 540) % 360) - 180 })))
    .map((centre) => geohashOf(centre, hash.length));
}

/** The length of hash that Elasticsearch takes for cells of about this size. */
export function geohashLengthFor(meters: number): number {
  const halvings = Math.floor(Math.log2((EQUATOR_METERS + POLE_TO_POLE_METERS) / meters));
  // Two digits halve the longitude five times.
  const length = Math.floor((2 * halvings) / 5);
  return Math.max(1, Math.min(MAX_GEOHASH_LENGTH, length));
}
