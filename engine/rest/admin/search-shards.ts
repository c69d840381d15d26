import type { JsonObject } from '../../base/json.ts';
import { resolveSearch, type SearchTarget } from '../../cluster/metadata/targets.ts';
import { placedCopies } from '../../cluster/placed-copies.ts';
import { isActive } from '../../cluster/routing.ts';
import { parsePreference, preferredNodes } from '../../coordinator/search/preference.ts';
import { checkPreference, resolveShards, servingNodes } from '../../coordinator/search/search-shards.ts';
import { parseSelection } from '../index-selection.ts';
import { type Route, route } from '../route.ts';
import { acceptLocalRead } from './master-requests.ts';
import { copyJson, nodeJson } from './routing-json.ts';

export const searchShardsRoutes: readonly Route[] = [
  route(['GET', 'POST'], ['/_search_shards', '/{index}/_search_shards'], (request) => {
    const selection = parseSelection(request, { ignoreUnavailable: true });
    const routing = request.list('routing');
    const preference = parsePreference(request.string('preference'));
    acceptLocalRead(request);
    return ({ cluster: { state, node: local }, clock }) => {
      const now = clock.now();
      const targets = resolveSearch(state, selection, routing, now);
      const shards = resolveShards(state, { selection, routing, preference }, now);
      checkPreference(state, local.id, shards, preference);
      const serving = placedCopies(
        state,
        targets.map(({ index }) => index),
      ).filter(({ copy }) => isActive(copy));
      const byShard = Map.groupBy(serving, ({ shardId }) => `${shardId.uuid}/${shardId.shard}`);
      const groups = shards.map(({ id }) => {
        const copies = byShard.get(`${id.uuid}/${id.shard}`) ?? [];
        const preferred = preferredNodes(state, local.id, servingNodes(state, id), preference ?? {}, id.shard);
        const first = copies.filter(({ copy }) => preferred.some((node) => node === copy.node));
        return preference?.only ? first : [...new Set([...first, ...copies])];
      });
      const used = new Set(groups.flat().map(({ copy }) => copy.node));
      return {
        nodes: Object.fromEntries(
          [...state.nodes].filter(([id]) => used.has(id)).map(([id, node]) => [id, nodeJson(node)]),
        ),
        indices: Object.fromEntries(targets.map((target) => [target.index.name, targetJson(target)])),
        shards: groups.map((copies) => copies.map(copyJson)),
      };
    };
  }),
];

function targetJson({ aliases, filters }: SearchTarget): JsonObject {
  return {
    aliases: aliases.length > 0 ? aliases.toSorted() : undefined,
    filter: filters && (filters.length === 1 ? filters[0] : { bool: { should: filters } }),
  };
}
