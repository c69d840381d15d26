import { type StoredCopy, storedCopy } from '../report.ts';
import type { UnassignedCopy } from '../routing.ts';
import { clusterNodeLeftDelay, nodeLeftDelay } from '../settings.ts';
import { assign, replaceCopy } from '../shard-changes.ts';
import { bestNode, type Choice } from './best-node.ts';
import { type Board, type IndexDraft, type Load, type Slot, shardAt } from './board.ts';
import { throttling } from './deciders/pace.ts';
import { canAssign } from './deciders.ts';

export type Vacancy = Slot<UnassignedCopy>;

/** What is to become of an unassigned copy. The names are those of `_cluster/allocation/explain`. */
export type Prospect =
  | { readonly outcome: 'yes'; readonly load: Load }
  | { readonly outcome: 'throttled' | 'allocation_delayed' | 'no_valid_shard_copy' | 'no' };

export interface Leftovers {
  /** Some copy will be assigned once it has waited, so the nodes' loads are not final. */
  readonly backlog: boolean;
  /** The copies that no node may take. */
  readonly refused: readonly Vacancy[];
}

/** Primaries first, and then replicas, each in the order of the indices. */
export function assignCopies(board: Board, indices: readonly IndexDraft[]): Leftovers {
  const vacancies = indices.flatMap(vacanciesOf);
  const refused: Vacancy[] = [];
  let backlog = false;
  for (const slot of vacancies.sort((a, b) => Number(b.copy.primary) - Number(a.copy.primary))) {
    const prospect = prospectOf(board, slot);
    if (prospect.outcome === 'yes') assignTo(board, slot, prospect.load);
    else if (prospect.outcome === 'no') refused.push({ ...slot, copy: label(board, slot, prospect) });
    else label(board, slot, prospect);
    backlog ||= prospect.outcome === 'throttled' || prospect.outcome === 'allocation_delayed';
  }
  return { backlog, refused };
}

export function prospectOf(board: Board, slot: Vacancy): Prospect {
  const allowed = canAssign(board, slot);
  if (allowed === 'no') return { outcome: 'no' };
  if (slot.copy.primary && shardAt(slot).inSync.length > 0) return reopenPrimary(board, slot, allowed);
  const { failures, lastNode } = slot.copy.unassigned;
  // A node that has some of the files recovers quickly, unless it is the one that keeps failing.
  const candidates = failures > 1 ? board.loads.filter(({ node }) => node.id !== lastNode) : board.loads;
  const holders = mayHaveFiles(slot) ? candidates.filter((load) => filesOn(board, slot, load)) : [];
  const holder = bestNode(board, slot, holders);
  if (!holder && isDelayed(board, slot)) return { outcome: 'allocation_delayed' };
  if (allowed === 'throttle') return { outcome: 'throttled' };
  return prospectFrom(
    holder ?? bestNode(board, slot, candidates) ?? (failures > 1 ? bestNode(board, slot) : undefined),
  );
}

export function filesOn(board: Board, { index, number }: Slot, { node }: Load): StoredCopy | undefined {
  return storedCopy(board.context.reports.get(node.id), index.metadata.uuid, number);
}

export function isSound(files: StoredCopy | undefined, inSync: readonly string[]): boolean {
  return files !== undefined && files.corruption === undefined && inSync.includes(files.copyId);
}

/** When the wait for a lost node ends. */
export function delayedUntil({ terrain }: Board, { index, copy }: Vacancy): number {
  const { reason, at } = copy.unassigned;
  if (reason !== 'NODE_LEFT' || copy.primary) return -Infinity;
  const { settings } = index.metadata;
  const own = Object.hasOwn(settings, nodeLeftDelay.key);
  return at + (own ? nodeLeftDelay.get(settings) : clusterNodeLeftDelay.get(terrain.settings));
}

function mayHaveFiles({ copy }: Vacancy): boolean {
  return !copy.primary && copy.unassigned.reason !== 'INDEX_CREATED';
}

function isDelayed(board: Board, slot: Vacancy): boolean {
  const { lastNode } = slot.copy.unassigned;
  // If that node now holds the primary, it is the primary's old node that is missing.
  const isBack = board.loadOf(lastNode) && !shardAt(slot).copies.some(({ node }) => node === lastNode);
  return !isBack && board.waitsUntil(slot.index, delayedUntil(board, slot));
}

/** Only an in-sync copy may be a primary. It is opened even where the deciders would not put it, and moves later. */
function reopenPrimary(board: Board, slot: Vacancy, allowed: 'yes' | 'throttle'): Prospect {
  board.waiting.add(slot.index.metadata.name);
  const holders = board.loads.filter((load) => isSound(filesOn(board, slot, load), shardAt(slot).inSync));
  if (holders.length === 0) return { outcome: 'no_valid_shard_copy' };
  const { failures, lastNode } = slot.copy.unassigned;
  const untried = holders.filter(({ node }) => failures === 0 || node.id !== lastNode);
  const candidates = untried.length > 0 ? untried : holders;
  const load = bestNode(board, slot, candidates)?.load ?? candidates[0];
  return prospectFrom({ load, verdict: throttling.canPlace?.(board, slot, load) ? 'throttle' : allowed });
}

function prospectFrom(choice: Choice | undefined): Prospect {
  if (!choice) return { outcome: 'no' };
  return choice.verdict === 'yes' ? { outcome: 'yes', load: choice.load } : { outcome: 'throttled' };
}

function vacanciesOf(index: IndexDraft): Vacancy[] {
  const vacancies: Vacancy[] = [];
  for (const [number, { copies }] of index.shards.entries()) {
    for (const copy of copies) if (copy.state === 'unassigned') vacancies.push({ index, number, copy });
  }
  return vacancies;
}

export function assignTo(board: Board, slot: Vacancy, load: Load): void {
  const shard = shardAt(slot);
  const existing = slot.copy.primary && shard.inSync.length > 0 ? filesOn(board, slot, load) : undefined;
  const source = existing ? 'existing' : slot.copy.primary ? 'empty' : 'peer';
  const id = existing?.copyId ?? board.context.newId();
  board.update(slot.index, slot.number, assign(shard, slot.copy, load.node.id, id, source));
}

/** Records what health must know: that a replica waits for its node, or that a new primary has nowhere to go. */
function label(board: Board, slot: Vacancy, { outcome }: Prospect): UnassignedCopy {
  const { copy } = slot;
  const delayed = outcome === 'allocation_delayed';
  const refused = outcome === 'no' && copy.primary;
  if (delayed === (copy.unassigned.delayed ?? false) && refused === (copy.unassigned.refused ?? false)) return copy;
  const labelled = { ...copy, unassigned: { ...copy.unassigned, delayed, refused } };
  board.update(slot.index, slot.number, replaceCopy(shardAt(slot), copy, labelled));
  return labelled;
}
