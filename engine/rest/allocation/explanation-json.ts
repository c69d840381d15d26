import type { JsonObject } from '../../base/json.ts';
import { formatDuration } from '../../base/units.ts';
import type { Decision, Verdict } from '../../cluster/allocation/deciders.ts';
import { type Explanation, type NodeOpinion, verdictOf } from '../../cluster/allocation/explain.ts';
import { rolesOf } from '../../cluster/metadata/node-selection.ts';
import type { ClusterNode } from '../../cluster/state.ts';
import { nodeJson } from '../admin/routing-json.ts';

export interface ExplanationStyle {
  readonly includeYes: boolean;
  readonly inSync: readonly string[];
  readonly now: number;
}

const ALLOCATE = {
  yes: 'Sherd can allocate the shard.',
  throttled: 'Sherd is busy with other recoveries. It will allocate this shard when they have finished.',
  allocation_delayed: 'The node that held this copy has left. Sherd waits for it before it builds the copy elsewhere.',
  no_valid_shard_copy: 'No node holds a sound, in-sync copy of this shard. It is allocated when one that does rejoins.',
  no: "Sherd isn't allowed to allocate this shard to any node. Each node's reasons are in [node_allocation_decisions].",
};

const MOVE = {
  yes: 'This shard may not remain on its current node, and Sherd will move it.',
  throttle: 'This shard may not remain on its current node. Sherd will move it when other recoveries have finished.',
  no: "This shard may not remain on its current node, but Sherd isn't allowed to move it to another.",
};

const REBALANCE = {
  yes: 'Sherd can improve the balance by moving this shard.',
  throttle: 'Moving this shard would improve the balance, but must wait for other recoveries.',
  no: 'No node that may take this shard would be better balanced for it.',
};

export function decisionJson({ decider, verdict, explanation }: Decision): JsonObject {
  return { decider, decision: verdict.toUpperCase(), explanation };
}

export function identifiedNodeJson(node: ClusterNode): JsonObject {
  return { id: node.id, ...nodeJson(node) };
}

export function explanationJson(explanation: Explanation, style: ExplanationStyle): JsonObject {
  if (explanation.kind === 'recovering') return { explanation: 'the shard is recovering; wait until it has finished' };
  const outlook = {
    target_node: explanation.target && identifiedNodeJson(explanation.target),
    node_allocation_decisions: explanation.nodes.map((opinion, rank) => opinionJson(opinion, rank + 1, style)),
  };
  if (explanation.kind === 'unassigned') {
    const { outcome, delayedUntil } = explanation;
    const remaining = Math.max(delayedUntil - style.now, 0);
    const delay = { remaining_delay: formatDuration(remaining), remaining_delay_in_millis: remaining };
    const waits = outcome === 'allocation_delayed';
    return { can_allocate: outcome, allocate_explanation: ALLOCATE[outcome], ...(waits && delay), ...outlook };
  }
  if (explanation.kind === 'evicted') {
    return {
      can_remain_on_current_node: 'no',
      can_remain_decisions: decisionsJson(explanation.remain, style),
      can_move_to_other_node: verdictName(explanation.verdict),
      move_explanation: MOVE[explanation.verdict],
      ...outlook,
    };
  }
  const allowed = verdictOf(explanation.rebalance);
  return {
    can_remain_on_current_node: 'yes',
    can_rebalance_cluster: verdictName(allowed),
    can_rebalance_cluster_decisions: decisionsJson(explanation.rebalance, style),
    can_rebalance_to_other_node: verdictName(explanation.verdict),
    rebalance_explanation: allowed === 'no' ? 'Rebalancing is not allowed.' : REBALANCE[explanation.verdict],
    ...outlook,
  };
}

function opinionJson(opinion: NodeOpinion, rank: number, style: ExplanationStyle): JsonObject {
  const { node, verdict, decisions, files } = opinion;
  return {
    node_id: node.id,
    node_name: node.name,
    transport_address: node.address,
    node_attributes: node.attributes,
    roles: rolesOf(node),
    node_decision: verdictName(verdict),
    weight_ranking: rank,
    store: files && {
      in_sync: style.inSync.includes(files.copyId),
      allocation_id: files.copyId,
      store_exception: files.corruption && { type: 'corrupt_index_exception', reason: files.corruption },
    },
    deciders: decisionsJson(decisions, style),
  };
}

function decisionsJson(decisions: readonly Decision[], { includeYes }: ExplanationStyle): JsonObject[] | undefined {
  const shown = decisions.filter(({ verdict }) => includeYes || verdict !== 'yes');
  return shown.length > 0 ? shown.map(decisionJson) : undefined;
}

function verdictName(verdict: Verdict | 'worse_balance'): string {
  return verdict === 'throttle' ? 'throttled' : verdict;
}
