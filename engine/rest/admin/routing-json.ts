import type { JsonObject } from '../../base/json.ts';
import { rolesOf } from '../../cluster/metadata/node-selection.ts';
import type { PlacedCopy } from '../../cluster/placed-copies.ts';
import {
  type RecoverySource,
  type ShardCopy,
  type ShardRouting,
  targetOf,
  type UnassignedInfo,
} from '../../cluster/routing.ts';
import type { ClusterNode, IndexMetadata } from '../../cluster/state.ts';

export function nodeJson(node: ClusterNode): JsonObject {
  const { name, incarnation, address, attributes } = node;
  return { name, ephemeral_id: incarnation, transport_address: address, attributes, roles: rolesOf(node) };
}

export function copyJson({ index, shardId, copy, siblings }: PlacedCopy): JsonObject {
  const partner = movePartner(siblings, copy);
  return {
    state: copy.state.toUpperCase(),
    primary: copy.primary,
    node: copy.node ?? null,
    relocating_node: partner?.node ?? null,
    shard: shardId.shard,
    index: shardId.index,
    recovery_source:
      copy.state === 'initializing' && copy.source ? { type: recoveryType(index, copy.source) } : undefined,
    allocation_id: copy.id === undefined ? undefined : { id: copy.id, relocation_id: partner?.id },
    unassigned_info: copy.unassigned && unassignedJson(copy.unassigned),
  };
}

export function unassignedJson({
  reason,
  at,
  failures,
  delayed,
  details,
  lastNode,
  refused,
}: UnassignedInfo): JsonObject {
  return {
    reason,
    at: new Date(at).toISOString(),
    failed_attempts: failures || undefined,
    delayed: delayed ?? false,
    last_node: lastNode,
    details,
    allocation_status: refused ? 'deciders_no' : 'no_attempt',
  };
}

/** The other end of the move that a copy is part of. */
export function movePartner(siblings: ShardRouting, copy: ShardCopy): ShardCopy | undefined {
  return copy.replaces === undefined ? targetOf(siblings, copy) : siblings.find(({ id }) => id === copy.replaces);
}

export function recoveryType({ resizeSource, restoreSource }: IndexMetadata, source: RecoverySource): string {
  const empty = restoreSource ? 'SNAPSHOT' : resizeSource ? 'LOCAL_SHARDS' : 'EMPTY_STORE';
  return { empty, existing: 'EXISTING_STORE', peer: 'PEER' }[source];
}
