import type { GeoPoint } from '../../mapping/geo-point.ts';
import type { Region } from './shape.ts';

/** From its southern end to its northern. */
type Edge = readonly [low: GeoPoint, high: GeoPoint];

const MAX_BANDS = 32;

/**
 * Edges are straight in latitude and longitude, as in Elasticsearch. They are sorted into bands of latitude, so that a
 * point is held against only those near its own.
 */
export function polygonRegion(rings: readonly (readonly GeoPoint[])[]): Region {
  const edges = rings.flatMap((ring) =>
    ring.slice(1).map((end, at): Edge => (ring[at].lat <= end.lat ? [ring[at], end] : [end, ring[at]])),
  );
  const bounds = (axis: keyof GeoPoint): [number, number] => [
    rings[0].reduce((least, point) => Math.min(least, point[axis]), Infinity),
    rings[0].reduce((most, point) => Math.max(most, point[axis]), -Infinity),
  ];
  const [[south, north], [west, east]] = [bounds('lat'), bounds('lon')];
  const bands = Array.from({ length: Math.min(MAX_BANDS, edges.length >> 2) || 1 }, (): Edge[] => []);
  const bandOf = (lat: number): number =>
    Math.max(0, Math.min(bands.length - 1, Math.floor(((lat - south) / (north - south)) * bands.length) || 0));
  for (const edge of edges) {
    for (let band = bandOf(edge[0].lat); band <= bandOf(edge[1].lat); band++) bands[band].push(edge);
  }
  const holds = (lat: number, lon: number): boolean =>
    lon >= west && lon <= east && encloses(bands[bandOf(lat)], lat, lon);
  return {
    south,
    north,
    effort: bands.reduce((most, band) => Math.max(most, band.length), 1),
    contains: ({ lat, lon }) =>
      lat >= south && lat <= north && (holds(lat, lon) || holds(lat, lon + 360) || holds(lat, lon - 360)),
  };
}

/** A ray eastwards from a point inside crosses an odd number of edges, those of holes included. */
function encloses(edges: readonly Edge[], lat: number, lon: number): boolean {
  let inside = false;
  for (const [low, high] of edges) {
    if (lat < low.lat || lat > high.lat) continue;
    const side = (high.lon - low.lon) * (lat - low.lat) - (high.lat - low.lat) * (lon - low.lon);
    if (side === 0 && lon >= Math.min(low.lon, high.lon) && lon <= Math.max(low.lon, high.lon)) return true;
    // An edge leaves out its northern end, so a ray through a vertex counts once.
    if (side > 0 && lat < high.lat) inside = !inside;
  }
  return inside;
}
