import type { CommandContext } from '../command.ts';
import type { PlacedCopy } from '../placed-copies.ts';
import type { ClusterState } from '../state.ts';
import type { Decision } from './deciders.ts';
import { type Explanation, explainer } from './explain.ts';

/** A copy that no node may take, and the rule that comes nearest to allowing it. */
export type BlockedCopy = {
  readonly index: string;
  readonly shard: number;
  readonly primary: boolean;
  readonly rule: string;
  readonly message: string;
};

export type Outlook = Pick<CommandContext, 'reports' | 'now'>;

/** Rules that are true of some node in any cluster, and so explain least. */
const COMMONPLACE = ['same_shard', 'filter', 'data_tier'];

/** Those of the copies that need a node, or another than theirs, and that none may take: waiting will not help them. */
export function* blockedAmong(
  state: ClusterState,
  { reports, now }: Outlook,
  copies: readonly PlacedCopy[],
): Generator<BlockedCopy> {
  if (copies.length === 0) return;
  const explain = explainer(state, reports, now);
  for (const {
    index,
    shardId: { shard },
    copy,
    siblings: [primary],
  } of copies) {
    // A replica's turn comes after its primary's.
    if (copy !== primary && (primary.state === 'unassigned' || primary.state === 'initializing')) continue;
    const blocker = blockerOf(explain(index, shard, copy));
    if (blocker) yield { index: index.name, shard, primary: copy.primary, ...blocker };
  }
}

export function describeCopy({ index, shard }: Pick<BlockedCopy, 'index' | 'shard'>, primary: boolean): string {
  return `${primary ? 'the primary' : 'a replica'} of [${index}][${shard}]`;
}

export function describeBlocked(blocked: BlockedCopy): string {
  return `no node may take ${describeCopy(blocked, blocked.primary)}: [${blocked.rule}] ${blocked.message}`;
}

function blockerOf(explanation: Explanation): Pick<BlockedCopy, 'rule' | 'message'> | undefined {
  if (explanation.kind === 'unassigned' && explanation.outcome === 'no_valid_shard_copy')
    return { rule: explanation.outcome, message: 'no node that has joined holds an in-sync copy of this shard' };
  const refused =
    (explanation.kind === 'unassigned' && explanation.outcome === 'no') ||
    (explanation.kind === 'evicted' && explanation.verdict === 'no');
  if (!refused) return undefined;
  // The node that comes nearest to taking the copy shows what would have to change.
  const distance = (refusals: readonly Decision[]): number =>
    refusals.reduce((sum, { decider }) => sum + (COMMONPLACE.includes(decider) ? 10 : 1), 0);
  const [nearest] = explanation.nodes
    .map(({ node, decisions }) => ({ node, refusals: decisions.filter(({ verdict }) => verdict === 'no') }))
    .filter(({ refusals }) => refusals.length > 0)
    .sort(
      (left, right) =>
        distance(left.refusals) - distance(right.refusals) || left.node.name.localeCompare(right.node.name),
    );
  if (!nearest) return { rule: 'no_node', message: 'no other node that holds data has joined' };
  const [{ decider, explanation: text }] = nearest.refusals;
  return { rule: decider, message: `on ${nearest.node.name}, ${text}` };
}
