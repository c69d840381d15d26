import type { Dice } from '../dice.ts';
import { NESTED, type Schema, SERIAL } from '../schema.ts';
import { distanceSort } from './geo.ts';
import { randomQuery } from './queries.ts';

function fieldSort(dice: Dice, schema: Schema): object {
  const inner = dice.chance(0.3) ? schema.nested : undefined;
  const { name, family, value } = (inner ?? schema).pick(dice, 'keyword', 'number', 'date', 'boolean', 'ip');
  const isNumber = family === 'number';
  const options = {
    order: dice.option('asc', 'desc'),
    missing: dice.option('_first', '_last', isNumber ? value(dice) : '_first'),
    mode: dice.option('min', 'max', ...(isNumber ? ['sum', 'avg', inner ? 'avg' : 'median'] : [])),
    numeric_type: isNumber && name.endsWith('count') ? dice.maybe(0.1, () => 'double') : undefined,
    nested: inner && { path: NESTED, filter: dice.maybe(0.4, () => randomQuery(dice, inner, 0)) },
  };
  return { [name]: options };
}

function otherSort(dice: Dice, schema: Schema): object {
  const order = dice.option('asc', 'desc');
  const script = `doc['${schema.pick(dice, 'number', 'keyword').name}'].size() * 1.5`;
  return dice.pick([
    { _geo_distance: distanceSort(dice, schema) },
    { _script: { type: 'number', script, order } },
    { _script: { type: 'string', script: "doc['group'].size() == 0 ? '-' : doc['group'].value", order } },
    { _id: { order } },
    { absent: { unmapped_type: dice.pick(['long', 'keyword']), order } },
  ]);
}

function rescorer(dice: Dice, schema: Schema): object {
  const query = {
    rescore_query: randomQuery(dice, schema, 1),
    query_weight: dice.option(0.5, 2),
    rescore_query_weight: dice.option(0.7, 3),
    score_mode: dice.option('multiply', 'avg', 'max', 'min'),
  };
  return { window_size: dice.option(3, 25, 500), query };
}

/** A sort, rescorers, or neither; and collapsing, which OpenSearch does not combine with rescoring. */
export function addOrdering(dice: Dice, schema: Schema): object {
  if (dice.chance(0.1)) return { rescore: dice.several(1, 2, () => rescorer(dice, schema)) };
  const sort = dice.maybe(0.3, () => [
    ...dice.several(0, 2, () => (dice.chance(0.7) ? fieldSort : otherSort)(dice, schema)),
    { [SERIAL]: dice.pick(['asc', 'desc']) },
  ]);
  const innerHits = { name: 'members', size: 2, sort: [SERIAL], _source: false };
  return {
    sort,
    track_scores: sort && dice.option(true),
    collapse: dice.maybe(0.1, () => ({ field: 'group', inner_hits: dice.option(innerHits) })),
  };
}
