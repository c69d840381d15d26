import { ownValue } from '../../base/json.ts';
import { matchesWildcard } from '../../base/wildcard.ts';
import { type ClusterNode, type ClusterState, TIERS } from '../state.ts';
import { compareNames } from './names.ts';

/**
 * The nodes, in order of name, that Elasticsearch's node filters pick: `_all`, `_local`, an id, a pattern for a name or
 * a host, `attribute:pattern`, and `role:true`. `role:false` takes nodes out again. No filters pick all.
 */
export function selectNodes(state: ClusterState, localId: string, filters: readonly string[] = []): ClusterNode[] {
  const isPicked = (node: ClusterNode): boolean => {
    const verdicts = filters.map((filter) => verdictOf(filter, node, localId));
    return filters.length === 0 || (verdicts.findLast((verdict) => verdict !== undefined) ?? false);
  };
  return [...state.nodes.values()].filter(isPicked).sort((left, right) => compareNames(left.name, right.name));
}

/** The master is no node, so none has that role. */
export function rolesOf({ tiers }: ClusterNode): string[] {
  return tiers.length === TIERS.length ? ['data', ...tiers] : [...tiers];
}

export function hostOf(address: string): string {
  return address.slice(0, address.lastIndexOf(':')).replace(/^\[|\]$/g, '');
}

export function portOf(address: string): string {
  return address.slice(address.lastIndexOf(':') + 1);
}

/** None if the filter says nothing of the node. */
function verdictOf(filter: string, node: ClusterNode, localId: string): boolean | undefined {
  if (filter === '_all' || filter === node.id || (filter === '_local' && node.id === localId)) return true;
  if (matchesWildcard(filter, node.name) || matchesWildcard(filter, hostOf(node.httpAddress))) return true;
  const [, key, value] = /^([^:]*):(.*)$/s.exec(filter) ?? [];
  if (key === undefined) return undefined;
  const hasRole = node.tiers.length > 0 ? key === 'data' || rolesOf(node).includes(key) : key === 'coordinating_only';
  if (hasRole) return value === 'true';
  const attribute = ownValue(node.attributes, key);
  return attribute !== undefined && matchesWildcard(value, attribute) ? true : undefined;
}
