import type { CommandContext } from '../command.ts';
import { indexPriority } from '../settings.ts';
import type { ClusterState, IndexMetadata } from '../state.ts';
import { assignCopies } from './assign-copies.ts';
import { levelNodes, mayBalance, spreadIndex } from './balancer.ts';
import { Board, type Load } from './board.ts';
import { matchReplicaCount, settleMetadata } from './follow-metadata.ts';
import { evictCopies, makeRoom } from './move-copies.ts';
import { Terrain } from './terrain.ts';

export interface Allocation {
  readonly state: ClusterState;
  /** When time alone will allow another step. */
  readonly wakeAt: number;
  readonly memory: Memory;
}

/** What a pass has learnt, so that the next need not look at the indices that are at rest. */
interface Memory {
  readonly terrain: Terrain;
  readonly loads: readonly Readonly<Load>[];
  /** The indices to look at again. */
  readonly waiting: ReadonlySet<string>;
  /** The indices that the balancer has yet to find even. */
  readonly uneven: ReadonlySet<string>;
  /** Whether the balancer found nothing more to do about the nodes' totals. */
  readonly level: boolean;
}

/**
 * One pass: makes the routing table follow the indices, assigns copies, moves those that may not stay, and balances.
 * It is pure. Given the pass before, it looks only at the indices that have changed or wait for something.
 */
export function allocate(input: ClusterState, context: CommandContext, previous?: Allocation): Allocation {
  const last = previous?.memory.terrain.describes(input, context.reports) ? previous : undefined;
  const terrain = last?.memory.terrain ?? new Terrain(input, context.reports);
  const unsettled = unsettledIndices(input, last);
  const state = settleMetadata(input, terrain, unsettled);
  const board = new Board(state, context, terrain, last && { loads: last.memory.loads, routing: last.state.routing });
  const drafts = named(
    state,
    unsettled.map(({ name }) => name),
  )
    .sort((a, b) => indexPriority.get(b.settings) - indexPriority.get(a.settings))
    .map((index) => board.draftOf(index));

  for (const index of drafts) matchReplicaCount(board, index);
  const { backlog, refused } = assignCopies(board, drafts);
  const busy = evictCopies(board, drafts) || backlog;
  makeRoom(board, refused);

  const uneven = new Set([...(last?.memory.uneven ?? []), ...unsettled.map(({ name }) => name)]);
  const level = !busy && mayBalance(board) && balance(board, uneven, last?.memory);
  const memory = { terrain, loads: board.loads, waiting: board.waiting, uneven, level };
  return { state: board.result(), wakeAt: board.wakeAt, memory };
}

function unsettledIndices(state: ClusterState, last: Allocation | undefined): IndexMetadata[] {
  const unsettled: IndexMetadata[] = [];
  for (const [name, index] of state.indices) {
    const same = last?.state.indices.get(name) === index && last.state.routing.get(name) === state.routing.get(name);
    if (!same || last.memory.waiting.has(name)) unsettled.push(index);
  }
  return unsettled;
}

/** Empties `uneven` as it goes, and tells whether it came to the end. */
function balance(board: Board, uneven: Set<string>, last: Memory | undefined): boolean {
  const changed = named(board.state, [...uneven]);
  for (const name of uneven) {
    const index = board.state.indices.get(name);
    if (index && !spreadIndex(board, board.draftOf(index))) return false;
    uneven.delete(name);
  }
  const totalsAsBefore = (): boolean =>
    board.loads.every(({ copies }, position) => copies === last?.loads[position].copies);
  if (last?.level && totalsAsBefore()) {
    if (!levelNodes(board, changed)) return false;
    if (totalsAsBefore()) return true;
  }
  const moves = board.moves;
  // A move in one pool may open a gap in another that shares the node.
  return levelNodes(board, board.state.indices.values()) && board.moves === moves;
}

function named({ indices }: ClusterState, names: readonly string[]): IndexMetadata[] {
  return names.flatMap((name) => indices.get(name) ?? []);
}
