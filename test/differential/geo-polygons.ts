// A peer may lack the module that has `geo_shape`. Its `geo_polygon` takes one ring, within one turn of the earth.

type Ring = number[][];

/** The same request, with each generated `geo_shape` query put in other terms. */
export function withoutGeoShapes(json) {
  if (Array.isArray(json)) return json.map(withoutGeoShapes);
  if (typeof json !== 'object' || json === null) return json;
  if (!json.geo_shape)
    return Object.fromEntries(Object.entries(json).map(([key, value]) => [key, withoutGeoShapes(value)]));
  const { boost, _name, ...target } = json.geo_shape;
  const [[field, { shape }]] = Object.entries(target);
  return { constant_score: { filter: { bool: { should: queriesFor(field, shape) } }, boost, _name } };
}

function queriesFor(field: string, shape): object[] {
  if (typeof shape === 'string') {
    const rings = shape.match(/\([^()]+\)/g).map((ring) =>
      ring
        .slice(1, -1)
        .split(', ')
        .map((vertex) => vertex.split(' ').map(Number)),
    );
    return queriesFor(field, { type: 'polygon', coordinates: rings });
  }
  const { type, coordinates, geometries } = shape;
  if (geometries) return geometries.flatMap((part) => queriesFor(field, part));
  if (type === 'envelope')
    return [{ geo_bounding_box: { [field]: { top_left: coordinates[0], bottom_right: coordinates[1] } } }];
  return (type === 'polygon' ? [coordinates] : coordinates)
    .flatMap(plainRings)
    .map((points) => ({ geo_polygon: { [field]: { points } } }));
}

/** A hole is joined to the outer ring by a slit, and the whole is cut at the antimeridian. */
function plainRings([outer, hole]: Ring[]): Ring[] {
  const ring = (hole ? [...outer, ...hole, outer[0]] : outer).map(([lon, lat]) => [lon < -90 ? lon + 360 : lon, lat]);
  const beyond = clip(ring, 1).map(([lon, lat]) => [lon - 360, lat]);
  return [clip(ring, -1), beyond].filter((part) => part.length > 0).map((part) => [...part, part[0]]);
}

/** Sutherland and Hodgman's way to keep what lies on one side of a line. */
function clip(ring: Ring, side: 1 | -1): Ring {
  const isKept = ([lon]: number[]): boolean => (lon - 180) * side > 0;
  return ring.slice(1).flatMap((end, at) => {
    const start = ring[at];
    const crossing = [180, start[1] + ((end[1] - start[1]) * (180 - start[0])) / (end[0] - start[0])];
    return [...(isKept(start) === isKept(end) ? [] : [crossing]), ...(isKept(end) ? [end] : [])];
  });
}
