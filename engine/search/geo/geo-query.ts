import type { ObjectReader } from '../../base/object-reader.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import { encodeLatitudes, type GeoBox, type GeoPoint } from '../../mapping/geo-point.ts';
import { explained } from '../explanation.ts';
import { NONE, type Plan, type RangePlan } from '../plan.ts';
import type { Query } from '../query/query.ts';
import type { QueryScope } from '../query/query-scope.ts';
import type { QueryContext } from '../query-context.ts';
import { isBeyondShard } from '../shard-bounds.ts';
import { openPoints } from './points.ts';
import { describeShape, regionOf, type Shape, unionOf } from './shape.ts';

export const RELATIONS = ['intersects', 'within', 'disjoint', 'contains'] as const;

/** What all the geo queries are parsed to. */
export interface GeoQuery extends Query {
  readonly field: string;
  readonly ignoreUnmapped: boolean;
  readonly shapes: readonly Shape[];
  /** Of a document's points to the union of the shapes. */
  readonly relation: (typeof RELATIONS)[number];
}

/** Geo queries and sorts name their field by a key beside their options. */
export function fieldAmong(reader: ObjectReader, options: readonly string[]): string {
  const [field, another] = reader.keys().filter((key) => !options.includes(key));
  if (field === undefined) throw reader.error('requires a field');
  if (another !== undefined) throw reader.error(`doesn't support multiple fields, found [${field}] and [${another}]`);
  return field;
}

export function readGeoField(
  reader: ObjectReader,
  options: readonly string[],
): Pick<GeoQuery, 'field' | 'ignoreUnmapped'> {
  const field = fieldAmong(reader, [...options, 'ignore_unmapped', 'boost', '_name']);
  return { field, ignoreUnmapped: reader.boolean('ignore_unmapped') ?? false };
}

/** A column's values order by latitude, so a range over them picks the documents whose points are worth testing. */
export function compileGeoQuery(query: GeoQuery, scope: QueryScope): Plan {
  const { type, shapes, relation } = query;
  const { context } = scope;
  const field = scope.field(query.field);
  if (!field && query.ignoreUnmapped) return NONE;
  if (!field) throw context.error(`failed to find geo field [${query.field}]`);
  if (field.family !== 'geo_point') {
    throw context.error(`Field [${query.field}] is of unsupported type [${field.type}] for [${type}] query`);
  }
  if (!field.searchable) {
    throw context.error(`Cannot search on field [${field.name}] since it is not indexed nor has doc values.`);
  }
  scope.spendClauses();
  if (shapes.length === 0 || (relation === 'contains' && !shapes.every(isPoint))) return NONE;

  const regions = shapes.map(regionOf);
  const { south, north, effort, contains } = unionOf(regions);
  const holds = {
    intersects: (points: GeoPoint[]) => points.some(contains),
    within: (points: GeoPoint[]) => points.every(contains),
    disjoint: (points: GeoPoint[]) => !points.some(contains),
    contains: (points: GeoPoint[]) => regions.every((region) => points.some(region.contains)),
  }[relation];
  const description = `${field.name}:${relation.toUpperCase()} ${shapes.map(describeShape).join(', ')}`;
  const latitudes: RangePlan = {
    kind: 'range',
    field: field.name,
    ...(relation === 'disjoint' ? {} : encodeLatitudes(south, north)),
  };
  const box = shapes.length === 1 && shapes[0].kind === 'box' && relation === 'intersects' ? shapes[0] : undefined;
  return {
    kind: 'computed',
    description,
    plan: latitudes,
    conditions: [],
    rejects: true,
    boostAppliesTo: 'input',
    isBeyondShard: box && (() => isBeyondShard(latitudes, context.segments) || isBeyondLongitudes(box, field, context)),
    open(segment) {
      const pointsOf = openPoints(field, segment);
      return {
        score(doc, score) {
          const points = pointsOf(doc);
          context.guard.spend(points.length * effort);
          return holds(points) ? score : Number.NaN;
        },
        explain: (_doc, input) => explained(input.value, description),
      };
    },
  };
}

/** Columns keep no bounds of longitude, so this reads points until it has seen some on the inner side of the box's edges. */
function isBeyondLongitudes({ west, east }: GeoBox, field: FieldType, { segments, guard }: QueryContext): boolean {
  let [reachesWest, reachesEast] = [false, false];
  for (const segment of segments) {
    const pointsOf = openPoints(field, segment);
    for (let doc = 0; doc < segment.docCount; doc++) {
      guard.spend(4);
      for (const { lon } of pointsOf(doc)) {
        reachesWest ||= lon >= west;
        reachesEast ||= lon <= east;
      }
      if (west > east ? reachesWest || reachesEast : reachesWest && reachesEast) return false;
    }
  }
  return true;
}

function isPoint(shape: Shape): boolean {
  return shape.kind === 'box' && shape.west === shape.east && shape.south === shape.north;
}
