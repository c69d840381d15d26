import type { Setting, Settings } from '../../../base/setting.ts';
import { isActive } from '../../routing.ts';
import {
  clusterAllocation,
  clusterRebalance,
  concurrentRebalance,
  concurrentRecoveries,
  incomingRecoveries,
  indexAllocation,
  indexRebalance,
  maxRetries,
  outgoingRecoveries,
  primaryRecoveries,
} from '../../settings.ts';
import { type Board, type Slot, shardAt } from '../board.ts';
import { type Decider, no, type Objection, throttle } from '../decider.ts';

const FIRST_BACKOFF_MILLIS = 1000;
const LONGEST_BACKOFF_MILLIS = 30_000;

/** An index's own setting, if it has one, overrides the cluster's. */
function enabled(
  { terrain }: Board,
  { index }: Slot,
  [ofIndex, ofCluster]: readonly Setting<string>[],
  allowedModes: readonly string[],
): Objection | undefined {
  const own = Object.hasOwn(index.metadata.settings, ofIndex.key);
  const mode = own ? ofIndex.get(index.metadata.settings) : ofCluster.get(terrain.settings);
  if (mode === 'all' || allowedModes.includes(mode)) return undefined;
  return no(`forbidden by the setting [${(own ? ofIndex : ofCluster).key}=${mode}]`);
}

export const enable: Decider = {
  name: 'enable',
  rule: 'all allocations are allowed',
  canAssign(board, slot) {
    const isNew = shardAt(slot).inSync.length === 0;
    // Data that is on disk is always opened, or a restart with allocation turned off would leave the index red.
    if (slot.copy.primary && slot.copy.state === 'unassigned' && !isNew) return undefined;
    const modes = slot.copy.primary ? ['primaries', ...(isNew ? ['new_primaries'] : [])] : [];
    return enabled(board, slot, [indexAllocation, clusterAllocation], modes);
  },
  canRebalance: (board, slot) =>
    enabled(board, slot, [indexRebalance, clusterRebalance], [slot.copy.primary ? 'primaries' : 'replicas']),
};

export const replicaAfterPrimary: Decider = {
  name: 'replica_after_primary_active',
  rule: 'primary shard for this replica is already active',
  canAssign: (_board, slot) =>
    slot.copy.primary || isActive(shardAt(slot).copies[0])
      ? undefined
      : no('primary shard for this replica is not yet active'),
};

export const maxRetry: Decider = {
  name: 'max_retry',
  rule: 'shard has not failed too often',
  canAssign(board, { index, copy }) {
    const { failures = 0, at = 0 } = (copy.state === 'unassigned' ? copy.unassigned : copy.failedMoves) ?? {};
    if (failures === 0) return undefined;
    const limit = maxRetries.get(index.metadata.settings);
    if (copy.state === 'unassigned' && failures >= limit) {
      return no(
        `shard has exceeded the maximum number of retries [${limit}] on failed allocation attempts - manually call [POST /_cluster/reroute?retry_failed] to retry, last failure: [${copy.unassigned.details}]`,
      );
    }
    const backoff = Math.min(FIRST_BACKOFF_MILLIS * 2 ** (failures - 2), LONGEST_BACKOFF_MILLIS);
    if (failures === 1 || !board.waitsUntil(index, at + backoff)) return undefined;
    return throttle(`shard has failed [${failures}] times, and waits [${backoff}ms] before the next attempt`);
  },
};

function recoveryLimit(direction: Setting<number>, count: number, settings: Settings): Objection | undefined {
  const limit = Object.hasOwn(settings, direction.key) ? direction : concurrentRecoveries;
  return atLimit(limit, count, settings);
}

function atLimit(limit: Setting<number>, count: number, settings: Settings): Objection | undefined {
  const most = limit.get(settings);
  if (most < 0 || count < most) return undefined;
  return throttle(`reached the limit of ongoing recoveries [${count}], cluster setting [${limit.key}=${most}]`);
}

export const throttling: Decider = {
  name: 'throttling',
  rule: 'below the limits on concurrent recoveries',
  canAssign(board, slot) {
    const { copies } = shardAt(slot);
    const primary = board.loadOf(copies[0].node);
    if (!primary) return undefined;
    // A hand-over would make the shard's other recoveries start over.
    const moving = slot.copy.state !== 'unassigned';
    if (copies[0].state === 'relocating' || (moving && copies.some(({ state }) => state === 'initializing'))) {
      return throttle('another copy of this shard is recovering');
    }
    return recoveryLimit(outgoingRecoveries, primary.feeding, board.terrain.settings);
  },
  canPlace({ terrain }, slot, load) {
    const { copies, inSync } = shardAt(slot);
    if (copies[0].state !== 'unassigned')
      return recoveryLimit(incomingRecoveries, load.arriving.length, terrain.settings);
    return inSync.length === 0 ? undefined : atLimit(primaryRecoveries, load.openingPrimaries, terrain.settings);
  },
};

export function tooManyMoves({ moves, terrain }: Board): Objection | undefined {
  return atLimit(concurrentRebalance, moves, terrain.settings);
}

export const concurrentMoves: Decider = {
  name: 'concurrent_rebalance',
  rule: 'below the limit on concurrent moves',
  canRebalance: tooManyMoves,
};
