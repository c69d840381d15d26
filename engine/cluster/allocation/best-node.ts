import { type Board, copiesOn, type Load, type Slot, shardAt } from './board.ts';
import { canPlace } from './deciders.ts';

export interface Choice {
  readonly load: Load;
  readonly verdict: 'yes' | 'throttle';
}

/**
 * The node, of those that may take a copy, with the fewest copies of its index, and then the fewest of all. The choice
 * may be throttled: waiting for the right node is cheaper than moving there later.
 */
export function bestNode(board: Board, slot: Slot, loads: readonly Load[] = board.loads): Choice | undefined {
  const { index, copy } = slot;
  // Ties go to the node after the primary's. Replicas then form a ring, and the last is not left with its own node.
  const primary = board.loadOf(shardAt(slot).copies[0].node);
  const first = primary ? loads.indexOf(primary) + 1 : 0;
  let best: Choice | undefined;
  let bestCount = Infinity;
  for (let step = 0; step < loads.length; step++) {
    const load = loads[(first + step) % loads.length];
    const count = copiesOn(index, load);
    const order = best
      ? count - bestCount || load.copies - best.load.copies || (copy.primary ? load.primaries - best.load.primaries : 0)
      : -1;
    if (order > 0 || (order === 0 && best?.verdict === 'yes')) continue;
    const verdict = canPlace(board, slot, load);
    if (verdict === 'no' || (order === 0 && verdict === 'throttle')) continue;
    best = { load, verdict };
    bestCount = count;
  }
  return best;
}
