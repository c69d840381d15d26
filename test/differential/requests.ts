import type { Dice } from './dice.ts';
import { addAggregations } from './generators/aggregations.ts';
import { addOrdering } from './generators/ordering.ts';
import { addPaging } from './generators/paging.ts';
import { addQuery } from './generators/queries.ts';
import type { Schema } from './schema.ts';

/** Each gives its own keys of a search request, and sees those of the generators before it. */
const GENERATORS: readonly ((dice: Dice, schema: Schema, request: object) => object)[] = [
  addQuery,
  addOrdering,
  addPaging,
  addAggregations,
];

export function randomRequest(dice: Dice, schema: Schema): object {
  const request = { _source: false };
  for (const generate of GENERATORS) Object.assign(request, generate(dice, schema, request));
  return JSON.parse(JSON.stringify(request));
}
