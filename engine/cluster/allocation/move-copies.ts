import type { AssignedCopy } from '../routing.ts';
import { relocate } from '../shard-changes.ts';
import { assignTo, type Vacancy } from './assign-copies.ts';
import { bestNode } from './best-node.ts';
import { type Board, type IndexDraft, type Load, type Slot, shardAt } from './board.ts';
import { shardsLimit } from './deciders/placement.ts';
import { canAssign, canPlace, canRemain, DECIDERS, strictest, type Verdict } from './deciders.ts';

export type Resident = Slot<AssignedCopy>;

/** The copies of an index that are at rest, and so can be moved. */
export function residentsOf(index: IndexDraft): Resident[] {
  const residents: Resident[] = [];
  for (const [number, { copies }] of index.shards.entries()) {
    for (const copy of copies) {
      if (copy.state === 'started' && copy.replaces === undefined) residents.push({ index, number, copy });
    }
  }
  return residents;
}

export function move(board: Board, slot: Resident, to: Load): void {
  board.update(slot.index, slot.number, relocate(shardAt(slot), slot.copy, to.node.id, board.context.newId()));
}

/** Moves the copies that may not stay where they are. Tells whether some must wait their turn. */
export function evictCopies(board: Board, indices: readonly IndexDraft[]): boolean {
  let backlog = false;
  for (const slot of indices.flatMap(residentsOf)) {
    const load = board.loadOf(slot.copy.node);
    if (load && canRemain(board, slot, load) === 'no') backlog = moveAway(board, slot) === 'throttle' || backlog;
  }
  return backlog;
}

/**
 * Shard limits can leave a copy with no node although there is room: all of it is on nodes that hold the same shard.
 * Another copy then moves there, and frees a place for this one.
 */
export function makeRoom(board: Board, refused: readonly Vacancy[]): void {
  const tried = new Set<IndexDraft>();
  for (const slot of refused) {
    if (board.moves > 0) board.waiting.add(slot.index.metadata.name);
    if (board.moves > 0 || tried.has(slot.index) || canAssign(board, slot) !== 'yes') continue;
    for (const load of board.loads.filter((load) => lacksOnlyRoom(board, slot, load))) {
      tried.add(slot.index);
      if (freePlace(board, slot, load)) break;
    }
  }
}

function lacksOnlyRoom(board: Board, slot: Slot, load: Load): boolean {
  const refuses = DECIDERS.filter((decider) => decider.canPlace?.(board, slot, load)?.verdict === 'no');
  return refuses.length === 1 && refuses[0] === shardsLimit;
}

/** The move is made only together with the assignment, so copies cannot go on making way for nothing. */
function freePlace(board: Board, slot: Vacancy, load: Load): boolean {
  // The index's own limit is eased only by one of its own copies; the cluster's, by any.
  const anyIndex = shardsLimit.canPlace?.(board, slot, load)?.passing;
  const room = board.loads.filter((other) =>
    anyIndex ? other.copies < load.copies : !shardsLimit.canPlace?.(board, slot, other),
  );
  if (room.length === 0) return false;
  const indices = anyIndex ? [...board.state.indices.values()].map((index) => board.draftOf(index)) : [slot.index];
  for (const resident of indices.flatMap(residentsOf)) {
    const before = shardAt(resident);
    if (resident.copy.node !== load.node.id || moveAway(board, resident, room) !== 'yes') continue;
    if (canPlace(board, slot, load) !== 'no') {
      assignTo(board, slot, load);
      return true;
    }
    board.update(resident.index, resident.number, before);
  }
  return false;
}

function moveAway(board: Board, slot: Resident, loads?: readonly Load[]): Verdict {
  const allowed = canAssign(board, slot);
  const choice = allowed === 'no' ? undefined : bestNode(board, slot, loads);
  if (!choice) return 'no';
  const verdict = strictest(allowed, choice.verdict);
  if (verdict === 'yes') move(board, slot, choice.load);
  return verdict;
}
