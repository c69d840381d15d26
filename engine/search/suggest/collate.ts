import { illegalArgument } from '../../base/errors.ts';
import { type JsonObject, ownValue, parseJson, stringifyJson } from '../../base/json.ts';
import { Tally } from '../collect/matches.ts';
import { countAndRank } from '../collect/rank.ts';
import { parseQuery } from '../query/parse-query.ts';
import type { Searcher } from '../searcher.ts';

/** Whether the query that a template makes of a suggestion matches anything in this shard. */
export function collates(template: string, params: JsonObject, searcher: Searcher): boolean {
  const plan = searcher.compile(parseQuery(parseJson(filledIn(template, params))));
  const tally = new Tally(1);
  countAndRank(searcher.weigh(plan, false), searcher.segments, tally, undefined, searcher.guard);
  return tally.count > 0;
}

function filledIn(template: string, params: JsonObject): string {
  return template.replace(/\{\{([^{}"]*)\}\}/g, (tag, name: string) => {
    const value = ownValue(params, name.trim());
    if (value === undefined || typeof value === 'object')
      throw illegalArgument(`[collate] has no single value for [${tag}]`);
    return stringifyJson(String(value)).slice(1, -1);
  });
}
