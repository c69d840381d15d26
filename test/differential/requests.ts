import type { Dice } from './dice.ts';
import { addAggregations } from './generators/aggregations.ts';
import { addFields } from './generators/fields.ts';
import { addOrdering } from './generators/ordering.ts';
import { addPaging, randomPaging } from './generators/paging.ts';
import { addQuery } from './generators/queries.ts';
import type { Schema } from './schema.ts';

/** Each gives its own keys of a search request, and sees those of the generators before it. */
const GENERATORS: readonly ((dice: Dice, schema: Schema, request: object) => object)[] = [
  addQuery,
  addOrdering,
  addPaging,
  addFields,
  addAggregations,
];

/** A search's body, the parameters of its URL, and the way in which further pages are to be taken, if any are. */
export function randomSearch(dice: Dice, schema: Schema): object {
  const body = { _source: false };
  for (const generate of GENERATORS) Object.assign(body, generate(dice, schema, body));
  const parameters = {
    typed_keys: dice.maybe(0.2, () => true),
    search_type: dice.maybe(0.15, () => 'dfs_query_then_fetch'),
    pre_filter_shard_size: dice.maybe(0.2, () => 1),
  };
  return JSON.parse(JSON.stringify({ body, parameters, paging: randomPaging(dice, body) }));
}
