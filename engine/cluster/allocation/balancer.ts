import { isActive } from '../routing.ts';
import { allowRebalance } from '../settings.ts';
import type { IndexMetadata } from '../state.ts';
import { type Board, copiesOn, type IndexDraft, type Load, shardAt } from './board.ts';
import { tooManyMoves } from './deciders/pace.ts';
import { canAssign, canPlace, canRebalance, strictest, type Verdict } from './deciders.ts';
import { move, type Resident, residentsOf } from './move-copies.ts';

/*
 * Balance has two aims, in order: each index lies evenly on its nodes, and the nodes hold equal numbers of copies. A
 * move either narrows a gap of two or more in one index, or narrows such a gap between two nodes' totals and leaves
 * its index as even as it was. So each lowers (the sum of squared counts by index and node, the sum of squared
 * totals), and the moves come to an end. Each goes from the fullest node to the emptiest, which keeps them few.
 */

export function mayBalance(board: Board): boolean {
  if (tooManyMoves(board)) return false;
  const mode = allowRebalance.get(board.terrain.settings);
  if (mode === 'always') return true;
  return [...board.state.routing.values()].every(({ shards }) =>
    shards.every((copies) =>
      copies.every((copy) => isActive(copy) || copy.replaces || (mode === 'indices_primaries_active' && !copy.primary)),
    ),
  );
}

/** Tells whether the index is now as even as it can be. */
export function spreadIndex(board: Board, index: IndexDraft): boolean {
  if (index.copiesOn.values().every((count) => count <= 1)) return true;
  const loads = board.loads.filter(({ node }) => index.pool.nodes.has(node.id));
  const weigh = (load: Load): number => copiesOn(index, load);
  return level(board, loads, weigh, (from) => residentsOf(index).filter(({ copy }) => copy.node === from.node.id));
}

/** Evens out the nodes' totals with copies of these indices, pool by pool. Tells whether it is done. */
export function levelNodes(board: Board, indices: Iterable<IndexMetadata>): boolean {
  const byPool = Map.groupBy(indices, ({ settings }) => board.terrain.poolOf(settings));
  for (const [pool, members] of byPool) {
    const loads = board.loads.filter(({ node }) => pool.nodes.has(node.id));
    let residents: Map<string, Resident[]> | undefined;
    const movable = (from: Load, to: Load): Resident[] => {
      residents ??= Map.groupBy(
        members.flatMap((index) => residentsOf(board.draftOf(index))),
        ({ copy }) => copy.node,
      );
      return (residents.get(from.node.id) ?? []).filter(({ index }) => copiesOn(index, from) > copiesOn(index, to));
    };
    if (!level(board, loads, (load) => load.copies, movable)) return false;
  }
  return true;
}

type Movable = (from: Load, to: Load) => Resident[];

/** Makes moves until none is left (true), or until the best one must wait (false). */
function level(board: Board, loads: Load[], weigh: (load: Load) => number, movable: Movable): boolean {
  let verdict: Verdict = 'yes';
  while (verdict === 'yes') verdict = narrowWidestGap(board, loads, weigh, movable);
  return verdict === 'no';
}

function narrowWidestGap(board: Board, loads: Load[], weigh: (load: Load) => number, movable: Movable): Verdict {
  const ascending = loads.toSorted((a, b) => weigh(a) - weigh(b) || a.copies - b.copies);
  for (const from of ascending.toReversed()) {
    for (const to of ascending) {
      if (weigh(from) - weigh(to) < 2) break;
      const verdict = moveOne(board, movable(from, to), from, to);
      if (verdict !== 'no') return verdict;
    }
  }
  return 'no';
}

function moveOne(board: Board, residents: Resident[], from: Load, to: Load): Verdict {
  // Primaries do the indexing, so they are shared out too; otherwise a replica is the cheaper to move.
  const wantsPrimary = from.primaries - to.primaries >= 2;
  const unwanted = ({ copy }: Resident): number => Number(copy.primary !== wantsPrimary);
  let outcome: Verdict = 'no';
  for (const slot of residents.sort((a, b) => unwanted(a) - unwanted(b))) {
    const placed = shardAt(slot).copies.includes(slot.copy) ? canPlace(board, slot, to) : 'no';
    if (placed === 'no') continue;
    const verdict = strictest(placed, canAssign(board, slot), canRebalance(board, slot));
    if (verdict === 'yes') move(board, slot, to);
    if (verdict !== 'no') outcome = verdict;
    if (verdict === 'yes') break;
  }
  return outcome;
}
