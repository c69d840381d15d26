import type { IndexSelection } from '../../cluster/metadata/resolve.ts';
import { resolveSearch } from '../../cluster/metadata/targets.ts';
import { mayUse } from '../../cluster/security/viewer.ts';
import type { RoutingContext } from '../node-context.ts';
import { viewedBy } from './key-view.ts';

/**
 * A hit names its index, which an API key may be able to write to only by the aliases that it searched. In the node that
 * this gives, a write to such an index counts as one through those aliases, whether or not it is their write index.
 */
export function writingHits<Node extends RoutingContext>(node: Node, selection: IndexSelection): Node {
  const { state } = node.cluster;
  if (!state.viewer) return node;
  const now = node.clock.now();
  const searched = resolveSearch(state, selection, undefined, now).flatMap(({ aliases }) => aliases);
  const expressions = [...new Set(searched)].filter((alias) => mayUse(state, alias, 'write'));
  if (expressions.length === 0) return node;
  const entries = resolveSearch(state, { ...selection, expressions }, undefined, now)
    .filter(({ index }) => !mayUse(state, index.name, 'write'))
    .map(({ index, filters }) => [index.uuid, { filter: filters && { bool: { should: filters } } }] as const);
  return viewedBy(node, { ...state.viewer, standInAliases: new Map(entries) });
}
