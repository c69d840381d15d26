import type { IndexSelection } from '../../cluster/metadata/resolve.ts';
import { resolveSearch, type SearchTarget } from '../../cluster/metadata/targets.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import { documentsMoved } from '../../replication/fence-check.ts';
import type { RoutingContext } from '../node-context.ts';

/**
 * A hit is written back under its index's own name. If a cutover has taken the document since the search, that write
 * would change the copy that was left behind, and be lost. Only a search through another tenant's alias may go on.
 */
export function refusingStaleHits(
  { cluster, clock }: RoutingContext,
  selection: IndexSelection,
): (index: IndexMetadata) => void {
  const targets = (): SearchTarget[] => resolveSearch(cluster.state, selection, undefined, clock.now());
  const validIn = new Map(targets().map(({ index }) => [index.uuid, cluster.state.version]));
  return ({ name, uuid, lastCutover }) => {
    if (!lastCutover || lastCutover.swappedIn <= (validIn.get(uuid) ?? Infinity)) return;
    const isTenant = targets().some(({ index, filters, routing }) => index.uuid === uuid && (filters || routing));
    if (!isTenant) throw documentsMoved(name, lastCutover.to);
    validIn.set(uuid, lastCutover.swappedIn);
  };
}
