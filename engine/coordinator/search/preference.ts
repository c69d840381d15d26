import { illegalArgument } from '../../base/errors.ts';
import { ownValue } from '../../base/json.ts';
import { murmur3 } from '../../base/murmur3.ts';
import { splitList } from '../../base/setting.ts';
import { matchesWildcard } from '../../base/wildcard.ts';
import type { ClusterState } from '../../cluster/state.ts';

/** The `preference` parameter. */
export interface Preference {
  /** Only these shards are searched. */
  readonly shards?: readonly number[];
  /** Copies on these nodes come first; with `only`, no others count. Each is `_local`, an id, a name or `attribute:value`. */
  readonly nodes?: readonly string[];
  readonly only?: boolean;
  /** Searches that give the same text go to the same copies, for as long as those stay. */
  readonly session?: string;
}

export function parsePreference(text: string | undefined): Preference | undefined {
  if (!text) return undefined;
  if (!text.startsWith('_')) return { session: text };
  const [, kind, argument = ''] = /^([^:]*):?(.*)$/s.exec(text) ?? [];
  switch (kind) {
    case '_local':
    case '_only_local':
      return { nodes: ['_local'], only: kind === '_only_local' };
    case '_prefer_nodes':
    case '_only_nodes':
      return { nodes: splitList(argument), only: kind === '_only_nodes' };
    case '_shards': {
      const [numbers, rest] = argument.split('|', 2);
      if (!/^\d+(,\d+)*$/.test(numbers)) throw illegalArgument(`[_shards] needs shard numbers, but had [${numbers}]`);
      return { ...parsePreference(rest), shards: splitList(numbers).map(Number) };
    }
    default:
      throw illegalArgument(`no Preference for [${kind}]`);
  }
}

/** Of the nodes that hold a shard, those that the preference puts first. */
export function preferredNodes(
  state: ClusterState,
  localId: string,
  holders: readonly string[],
  { nodes: selectors, only, session }: Preference,
  shard: number,
): readonly string[] {
  if (session !== undefined && holders.length > 0) {
    // Rendezvous hashing: a session moves only if its own copy goes.
    const weight = (node: string): number => murmur3(`${session}/${shard}/${node}`);
    return [holders.reduce((best, node) => (weight(node) > weight(best) ? node : best))];
  }
  if (!selectors) return holders;
  const named = holders.filter((id) => selectors.some((selector) => selects(state, localId, selector, id)));
  return named.length > 0 || only ? named : holders;
}

function selects(state: ClusterState, localId: string, selector: string, id: string): boolean {
  if (selector === '_local') return id === localId;
  const node = state.nodes.get(id);
  if (selector === id || (node && matchesWildcard(selector, node.name))) return true;
  const [attribute, pattern] = selector.split(':', 2);
  const value = node && ownValue(node.attributes, attribute);
  return pattern !== undefined && value !== undefined && matchesWildcard(pattern, value);
}
