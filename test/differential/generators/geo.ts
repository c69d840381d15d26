import type { Dice } from '../dice.ts';
import { point, pointJson, type Schema } from '../schema.ts';
import type { LeafGenerator } from './leaf-queries.ts';

const wrapped = (lon: number): number => (lon > 180 ? lon - 360 : lon);

function box(dice: Dice) {
  const { lat: top, lon: left } = point(dice);
  return { top, left, bottom: top - dice.integer(1, 60), right: wrapped(left + dice.integer(1, 200)) };
}

/** A star, counterclockwise, perhaps with a hole. It may cross the antimeridian. */
function polygon(dice: Dice): number[][][] {
  const center = { lat: dice.integer(0, 50), lon: dice.pick([20, 175]) + dice.fraction() };
  const ring = (corners: number, radius: () => number): number[][] => {
    const vertices = Array.from({ length: corners }, (_, corner) => {
      const [angle, length] = [(2 * Math.PI * (corner + dice.fraction() / 2)) / corners, radius()];
      return [wrapped(center.lon + length * Math.cos(angle)), center.lat + length * Math.sin(angle)];
    });
    return [...vertices, vertices[0]];
  };
  const outer = ring(dice.pick([6, 9, 60]), () => 12 + dice.fraction() * 20);
  return dice.chance(0.3) ? [outer, ring(5, () => 4).reverse()] : [outer];
}

function shape(dice: Dice): unknown {
  const { top, left, bottom, right } = box(dice);
  const ringText = (ring: number[][]): string => `(${ring.map((vertex) => vertex.join(' ')).join(', ')})`;
  return dice.pick([
    () => ({ type: 'polygon', coordinates: polygon(dice) }),
    () => ({ type: 'MultiPolygon', coordinates: [polygon(dice), polygon(dice)] }),
    () => ({ type: 'geometrycollection', geometries: [{ type: 'polygon', coordinates: polygon(dice) }] }),
    () => ({
      type: 'envelope',
      coordinates: [
        [left, top],
        [right, bottom],
      ],
    }),
    () => `POLYGON (${polygon(dice).map(ringText).join(', ')})`,
  ])();
}

export const GEO_QUERIES: Record<string, LeafGenerator> = {
  geo_distance: (dice, { place }, common) => ({
    [place]: pointJson(dice),
    distance: dice.pick(['900km', '1500mi', 3e6, '12000km']),
    ...common,
  }),
  geo_bounding_box(dice, { place }, common) {
    const { top, left, bottom, right } = box(dice);
    const forms = [
      { top, left, bottom, right },
      { top_left: [left, top], bottom_right: { lat: bottom, lon: right } },
      { top_right: `${top},${right}`, bottom_left: `POINT (${left} ${bottom})` },
      { wkt: `BBOX (${left}, ${right}, ${top}, ${bottom})` },
      { top_left: dice.pick(['u', 'u3', 'z']), bottom_right: dice.pick(['s', 'sr', '8']) },
    ];
    return { [place]: dice.pick(forms), ...common };
  },
  geo_shape: (dice, { place }, common) => ({ [place]: { shape: shape(dice) }, ...common }),
};

function ruler(dice: Dice): object {
  const unit = dice.option('km', 'mi');
  // The peer's shortcut for the plainest sort, which is in meters, measures arcs whatever it was asked.
  return { unit, distance_type: dice.option(unit ? 'plane' : 'arc') };
}

export function distanceSort(dice: Dice, { place }: Schema): object {
  return {
    [place]: dice.chance(0.7) ? pointJson(dice) : [point(dice), point(dice)],
    order: dice.option('asc', 'desc'),
    mode: dice.option('min', 'max', 'avg', 'median'),
    ...ruler(dice),
  };
}

export function distanceRings(dice: Dice, { place }: Schema): object {
  const [near, far] = dice.pick([
    [900, 2500.5],
    [1e6, 1e7],
  ]);
  const ranges = [
    { from: dice.option(0), to: near },
    { from: near, to: far, key: dice.option('middle') },
    { from: far },
  ];
  return {
    field: place,
    origin: point(dice),
    ranges,
    keyed: dice.option(true),
    missing: dice.option('10,10'),
    ...ruler(dice),
  };
}
