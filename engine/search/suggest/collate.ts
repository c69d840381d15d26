import type { JsonObject } from '../../base/json.ts';
import { JsonTemplate } from '../../script/mustache/json-template.ts';
import { Tally } from '../collect/matches.ts';
import { countAndRank } from '../collect/rank.ts';
import { parseQuery } from '../query/parse-query.ts';
import type { Searcher } from '../searcher.ts';

/** Whether the query that a template makes of a suggestion matches anything in this shard. */
export function collates(template: string, params: JsonObject, searcher: Searcher): boolean {
  const plan = searcher.compile(parseQuery(new JsonTemplate(template).render(params)));
  const tally = new Tally(1);
  countAndRank(searcher.weigh(plan, false), searcher.segments, tally, undefined, searcher.guard);
  return tally.count > 0;
}
