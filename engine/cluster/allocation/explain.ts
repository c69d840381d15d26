import type { NodeReports, StoredCopy } from '../report.ts';
import type { AssignedCopy, ShardCopy } from '../routing.ts';
import type { ClusterNode, ClusterState, IndexMetadata } from '../state.ts';
import { delayedUntil, filesOn, isSound, type Prospect, prospectOf } from './assign-copies.ts';
import { bestNode } from './best-node.ts';
import { Board, copiesOn, type Load, type Slot } from './board.ts';
import { type Decision, decisionsOn, strictest, type Verdict } from './deciders.ts';
import { Terrain } from './terrain.ts';

export interface NodeOpinion {
  readonly node: ClusterNode;
  /** `worse_balance`: it may take the copy, but that would not help. */
  readonly verdict: Verdict | 'worse_balance';
  readonly decisions: readonly Decision[];
  readonly files: StoredCopy | undefined;
}

interface Outlook {
  readonly target: ClusterNode | undefined;
  /** Of every other data node, the least loaded first. */
  readonly nodes: readonly NodeOpinion[];
}

/** What the allocator makes of one copy, and why. */
export type Explanation =
  | { readonly kind: 'recovering' }
  | ({ readonly kind: 'unassigned'; readonly outcome: Prospect['outcome']; readonly delayedUntil: number } & Outlook)
  | ({ readonly kind: 'evicted'; readonly remain: readonly Decision[]; readonly verdict: Verdict } & Outlook)
  | ({ readonly kind: 'settled'; readonly rebalance: readonly Decision[]; readonly verdict: Verdict } & Outlook);

/** Returns a function, so that many copies can be explained at the cost of counting the cluster once. */
export function explainer(
  state: ClusterState,
  reports: NodeReports,
  now: number,
): (index: IndexMetadata, shard: number, copy: ShardCopy) => Explanation {
  const board = new Board(state, { now, reports, newId: () => 'hypothetical' }, new Terrain(state, reports));
  return (index, number, copy) => {
    const at = { index: board.draftOf(index), number };
    if (copy.state === 'unassigned') {
      const slot = { ...at, copy };
      const prospect = prospectOf(board, slot);
      const target = prospect.outcome === 'yes' ? prospect.load.node : undefined;
      const nodes = opinions(board, slot, () => true);
      return { kind: 'unassigned', outcome: prospect.outcome, delayedUntil: delayedUntil(board, slot), target, nodes };
    }
    const home = board.loadOf(copy.node);
    return home && copy.state === 'started' ? explainStarted(board, { ...at, copy }, home) : { kind: 'recovering' };
  };
}

export function verdictOf(decisions: readonly Decision[]): Verdict {
  return strictest(...decisions.map(({ verdict }) => verdict));
}

function explainStarted(board: Board, slot: Slot<AssignedCopy>, home: Load): Explanation {
  const remain = decisionsOn('remain', board, slot, home);
  const evicted = verdictOf(remain) === 'no';
  const helps = (load: Load): boolean => {
    const gap = copiesOn(slot.index, home) - copiesOn(slot.index, load);
    return evicted || gap >= 2 || (gap === 1 && home.copies - load.copies >= 2);
  };
  const nodes = opinions(board, slot, helps);
  const best = bestNode(board, slot, board.loads.filter(helps));
  const { verdict = 'no' } = nodes.find(({ node }) => node === best?.load.node) ?? {};
  const outlook = {
    nodes,
    verdict: verdict === 'worse_balance' ? 'no' : verdict,
    target: verdict === 'yes' ? best?.load.node : undefined,
  } as const;
  if (evicted) return { kind: 'evicted', remain, ...outlook };
  return { kind: 'settled', rebalance: decisionsOn('rebalance', board, slot, home), ...outlook };
}

function opinions(board: Board, slot: Slot, helps: (load: Load) => boolean): NodeOpinion[] {
  const { index, copy, number } = slot;
  const { inSync } = index.shards[number];
  const needsData = copy.state === 'unassigned' && copy.primary && inSync.length > 0;
  return board.loads
    .filter(({ node }) => node.id !== copy.node)
    .sort((a, b) => copiesOn(index, a) - copiesOn(index, b) || a.copies - b.copies)
    .map((load) => {
      const decisions = decisionsOn('allocate', board, slot, load);
      const files = filesOn(board, slot, load);
      const lacksData = needsData && !isSound(files, inSync);
      const verdict = lacksData ? 'no' : verdictOf(decisions);
      return {
        node: load.node,
        verdict: verdict === 'no' || helps(load) ? verdict : 'worse_balance',
        decisions,
        files,
      };
    });
}
