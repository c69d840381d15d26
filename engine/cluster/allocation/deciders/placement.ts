import { ownValue } from '../../../base/json.ts';
import { clusterShardsPerNode, indexShardsPerNode, numberOfReplicas, restartingNodes } from '../../settings.ts';
import { type Board, copiesOn, type Load, type Slot, shardAt } from '../board.ts';
import { type Decider, no, noForNow, type Objection } from '../decider.ts';
import type { Pool } from '../terrain.ts';

export const sameShard: Decider = {
  name: 'same_shard',
  rule: 'this node does not hold a copy of this shard',
  canPlace(_board, slot, { node }) {
    if (!shardAt(slot).copies.some((copy) => copy.node === node.id)) return undefined;
    return no('a copy of this shard is already allocated to this node');
  },
};

function poolDecider(name: string, rule: string, part: keyof Pool & ('filter' | 'tier')): Decider {
  const decide = (_board: Board, { index }: Slot, { node }: Load): Objection | undefined => {
    const explanation = index.pool[part](node);
    return explanation === undefined ? undefined : no(explanation);
  };
  return { name, rule, canPlace: decide, canRemain: decide };
}

export const filter = poolDecider('filter', 'node passes include/exclude/require filters', 'filter');
export const dataTier = poolDecider('data_tier', 'node is in the tier that the index prefers', 'tier');

function keepsServing({ terrain }: Board, { index }: Slot, { node }: Load): Objection | undefined {
  if (!restartingNodes.get(terrain.settings).includes(node.name)) return undefined;
  if (numberOfReplicas.get(index.metadata.settings) > 0) return undefined;
  return no(`the shard has no other copy, and the node is in the setting [${restartingNodes.key}]`);
}

export const restarting: Decider = {
  name: 'restarting',
  rule: 'node is not about to restart with the only copy of this shard',
  canPlace: keepsServing,
  canRemain: keepsServing,
};

function spreadOverZones(board: Board, slot: Slot, { node }: Load): Objection | undefined {
  for (const { attribute, count: zones } of slot.index.pool.zones) {
    const zone = ownValue(node.attributes, attribute);
    if (zone === undefined) return no(`node does not contain the awareness attribute [${attribute}]`);
    let copies = 0;
    let inZone = 1;
    for (const copy of shardAt(slot).copies) {
      if (copy.state === 'relocating') continue;
      copies++;
      const other = copy === slot.copy ? undefined : board.loadOf(copy.node);
      if (other && ownValue(other.node.attributes, attribute) === zone) inZone++;
    }
    const most = Math.ceil(copies / Math.max(zones, 1));
    if (inZone > most) {
      return no(
        `there are [${copies}] copies of this shard and [${zones}] values for attribute [${attribute}], so at most [${most}] may be on nodes with [${attribute}: ${zone}], but there would be [${inZone}]`,
      );
    }
  }
  return undefined;
}

export const awareness: Decider = {
  name: 'awareness',
  rule: 'node meets all awareness attribute requirements',
  canPlace: spreadOverZones,
  canRemain: spreadOverZones,
};

function withinLimits({ terrain }: Board, { index }: Slot, load: Load, added: number): Objection | undefined {
  const indexLimit = indexShardsPerNode.get(index.metadata.settings);
  if (indexLimit > 0 && copiesOn(index, load) + added > indexLimit) {
    return no(
      `too many shards [${copiesOn(index, load)}] allocated to this node for index [${index.metadata.name}], index setting [${indexShardsPerNode.key}=${indexLimit}]`,
    );
  }
  const limit = clusterShardsPerNode.get(terrain.settings);
  if (limit <= 0 || load.copies + added <= limit) return undefined;
  return noForNow(
    `too many shards [${load.copies}] allocated to this node, cluster setting [${clusterShardsPerNode.key}=${limit}]`,
  );
}

export const shardsLimit: Decider = {
  name: 'shards_limit',
  rule: 'the shard count of this node is under the index and cluster limits',
  canPlace: (board, slot, load) => withinLimits(board, slot, load, 1),
  canRemain: (board, slot, load) => withinLimits(board, slot, load, 0),
};
