import { illegalArgument, indexNotFound } from '../../base/errors.ts';
import type { CommandContext, Outcome } from '../command.ts';
import { forgiveFailures } from '../membership.ts';
import { isAssigned, type UnassignedCopy } from '../routing.ts';
import { assign, replaceCopy, unassign } from '../shard-changes.ts';
import type { ClusterNode, ClusterState } from '../state.ts';
import { filesOn } from './assign-copies.ts';
import { Board, type Load, type Slot, shardAt } from './board.ts';
import { type Decision, decisionsOn } from './deciders.ts';
import { move } from './move-copies.ts';
import { Terrain } from './terrain.ts';

/** Nodes are given by id or by name. */
export type RerouteStep = { readonly index: string; readonly shard: number; readonly node: string } & (
  | { readonly type: 'move'; readonly toNode: string }
  | { readonly type: 'cancel'; readonly allowPrimary: boolean }
  | { readonly type: 'allocate_replica' }
  | { readonly type: 'allocate_stale_primary' | 'allocate_empty_primary'; readonly acceptDataLoss: boolean }
);

export interface RerouteRequest {
  readonly steps: readonly RerouteStep[];
  readonly retryFailed: boolean;
  readonly dryRun: boolean;
  /** A step that may not be taken is passed over, with its reasons, and does not fail the others. */
  readonly explain: boolean;
}

/** Allocation by hand. The result holds the decisions on each step. */
export function reroute(state: ClusterState, request: RerouteRequest, context: CommandContext): Outcome<Decision[][]> {
  const start = request.retryFailed ? forgiveFailures(state) : state;
  const board = new Board(start, context, new Terrain(start, context.reports));
  const result = request.steps.map((step) => {
    const decisions = take(board, step);
    const refusals = decisions.filter(({ verdict }) => verdict === 'no');
    if (request.explain || refusals.length === 0) return decisions;
    const reasons = refusals.map(({ explanation }) => `[NO(${explanation})]`).join('');
    throw illegalArgument(`[${step.type}] [${step.index}][${step.shard}] is not allowed, reason: ${reasons}`);
  });
  return { state: request.dryRun ? state : board.result(), result: request.explain ? result : [] };
}

export function nodeNamed({ nodes }: ClusterState, idOrName: string): ClusterNode {
  const byId = nodes.get(idOrName);
  const found = byId ? [byId] : [...nodes.values()].filter(({ name }) => name === idOrName);
  if (found.length === 1) return found[0];
  const problem = found.length === 0 ? 'no matching nodes' : `it matches [${found.length}] nodes`;
  throw illegalArgument(`failed to resolve [${idOrName}], ${problem}`);
}

function take(board: Board, step: RerouteStep): Decision[] {
  const decider = `${step.type}_allocation_command`;
  const refuse = (explanation: string): Decision[] => [{ decider, verdict: 'no', explanation }];
  const done = (explanation: string): Decision[] => [{ decider, verdict: 'yes', explanation }];
  const metadata = board.state.indices.get(step.index);
  if (!metadata) throw indexNotFound(step.index);
  const index = board.draftOf(metadata);
  const load = dataNode(board, step.node);
  const copies = index.shards[step.shard]?.copies ?? [];
  const at = { index, number: step.shard };

  if (step.type === 'move' || step.type === 'cancel') {
    const copy = copies.filter(isAssigned).find(({ node }) => node === load.node.id);
    if (!copy) return refuse(`failed to find it on node [${load.node.name}]`);
    const slot = { ...at, copy };
    if (step.type === 'move') {
      if (copy.state !== 'started' || copy.replaces) return refuse(`the copy is not at rest (state = ${copy.state})`);
      const to = dataNode(board, step.toNode);
      return ifAllowed(board, slot, to, () => move(board, slot, to));
    }
    if (copy.primary && !step.allowPrimary) return refuse('the copy is a primary, and [allow_primary] is not set');
    const info = { reason: 'REROUTE_CANCELLED', at: board.context.now, failures: 0, lastNode: copy.node } as const;
    board.update(index, step.shard, unassign(shardAt(slot), copy, info));
    return done(`the copy on node [${load.node.name}] can be cancelled`);
  }

  const primary = step.type !== 'allocate_replica';
  const copy = copies.find((copy): copy is UnassignedCopy => copy.state === 'unassigned' && copy.primary === primary);
  if (!copy) return refuse(`the shard has no unassigned ${primary ? 'primary' : 'replica'}`);
  const slot = { ...at, copy };
  if (step.type === 'allocate_replica') {
    const place = (): void =>
      board.update(index, step.shard, assign(shardAt(slot), copy, load.node.id, board.context.newId(), 'peer'));
    return ifAllowed(board, slot, load, place);
  }
  if (!step.acceptDataLoss) return refuse('this can lose data; confirm by setting [accept_data_loss] to true');
  if (step.type === 'allocate_empty_primary') {
    forcePrimary(board, slot, load, undefined);
    return done('an empty primary is forced');
  }
  const files = filesOn(board, slot, load);
  if (!files || files.corruption !== undefined) return refuse(`no usable data was found on node [${load.node.name}]`);
  forcePrimary(board, slot, load, files.copyId);
  return done('a stale primary is forced');
}

function dataNode(board: Board, idOrName: string): Load {
  const load = board.loadOf(nodeNamed(board.state, idOrName).id);
  if (load) return load;
  throw illegalArgument(`[${idOrName}] is not a data node`);
}

/** What is asked for by hand is not throttled, and works while automatic allocation is turned off. */
function ifAllowed(board: Board, slot: Slot, load: Load, act: () => void): Decision[] {
  const decisions = decisionsOn('allocate', board, slot, load).filter(({ decider }) => decider !== 'enable');
  if (decisions.every(({ verdict }) => verdict !== 'no')) act();
  return decisions;
}

/** The history starts anew from this copy, so the others are in sync no more. */
function forcePrimary(board: Board, slot: Slot<UnassignedCopy>, { node }: Load, copyId: string | undefined): void {
  const { now, newId } = board.context;
  const copy: UnassignedCopy = { ...slot.copy, unassigned: { reason: 'MANUAL_ALLOCATION', at: now, failures: 0 } };
  const shard = { ...replaceCopy(shardAt(slot), slot.copy, copy), inSync: copyId === undefined ? [] : [copyId] };
  board.update(slot.index, slot.number, assign(shard, copy, node.id, copyId ?? newId(), copyId ? 'existing' : 'empty'));
}
