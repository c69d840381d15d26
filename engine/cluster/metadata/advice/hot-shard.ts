import type { IndexMetadata } from '../../state.ts';
import { hashedShards } from '../hash-routing.ts';
import { isRangePartitioned } from '../range-routing.ts';
import { numberOfShards } from '../settings.ts';
import { type Finding, type IndexFacts, type IndexRule, pathOf, sumOf } from './finding.ts';

/** A shard is hot when it has this many times the mean of the others. */
const HOT_RATIO = 3;
/** Below this, chance alone can make one shard stand out. */
const LEAST_COUNT = 100;

/** The shards of a range-partitioned index are uneven by design. */
export const hotShard: IndexRule = (facts) => {
  const { index, shards } = facts;
  if (shards.length < 2 || isRangePartitioned(index)) return undefined;
  for (const figure of ['operations', 'docs'] as const) {
    const total = sumOf(shards, figure);
    const most = Math.max(...shards.map((shard) => shard[figure]));
    if (most < LEAST_COUNT || most < (HOT_RATIO * (total - most)) / (shards.length - 1)) continue;
    const shard = shards.findIndex((one) => one[figure] === most);
    const routing = commonestRouting(facts, shard);
    const share = `shard ${shard} of ${shards.length} has ${Math.round((100 * most) / total)}% of the ${figure === 'docs' ? 'documents' : figure}`;
    const message = routing === undefined ? share : `${share}; its commonest routing value is [${routing}]`;
    return { kind: 'hot_shard', index: index.name, shard, routing, message, remedy: spreading(index, routing) };
  }
  return undefined;
};

function commonestRouting({ index, routingCounts }: IndexFacts, shard: number): string | undefined {
  const onShard = [...routingCounts].filter(([value]) => hashedShards(index, value).includes(shard));
  return onShard.sort(([, left], [, right]) => right - left)[0]?.[0];
}

/** Copies the documents with the routing value, or else all, to an index that spreads them by id. */
function spreading(index: IndexMetadata, routing: string | undefined): Finding['remedy'] {
  const [alias] =
    [...index.aliases].find(
      ([, { indexRouting, filter }]) => filter && routing !== undefined && indexRouting === routing,
    ) ?? [];
  const target = `${index.name}-${alias?.toLowerCase() ?? 'spread'}`;
  const query = routing === undefined ? undefined : { term: { _routing: routing } };
  const definition = {
    settings: { [numberOfShards.key]: index.shards.length },
    mappings: { ...index.mapping, _routing: undefined },
  };
  const reindex = {
    source: alias ? { index: alias } : { index: index.name, query },
    dest: { index: target, routing: 'discard' },
    cutover: alias && { alias },
  };
  return {
    requests: [
      { method: 'PUT', path: pathOf(target), body: definition },
      { method: 'POST', path: '/_reindex', body: reindex },
    ],
  };
}
