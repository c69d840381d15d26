import { illegalArgument } from '../../base/errors.ts';
import type { CommandContext, Outcome } from '../command.ts';
import { checkShardLimit } from '../shard-limit.ts';
import { checkNotInSnapshot } from '../snapshots/in-use.ts';
import { type ClusterState, type IndexMetadata, settingsOf, withIndex, withoutIndex } from '../state.ts';
import { checkBlocks } from './blocks.ts';
import { withoutBackingIndex, withStream } from './data-streams.ts';
import { parentStream } from './lookup.ts';
import { shrunkenName } from './resize.ts';
import { type IndexSelection, resolveIndices, resolveReaches, selectsAll } from './resolve.ts';
import { destructiveRequiresName } from './settings.ts';

export interface OnIndices {
  readonly selection: IndexSelection;
}

export function deleteIndices(state: ClusterState, { selection }: OnIndices, { now }: CommandContext): ClusterState {
  checkDestructive(state, selection);
  const reaches = resolveReaches(state, { ...selection, ignoreAliases: true, forbidClosed: false }, now);
  const stream = reaches.find(({ index, holder, byPattern }) => holder !== index && !byPattern)?.holder;
  if (stream)
    throw illegalArgument(`[${stream.name}] is a data stream; delete it with DELETE /_data_stream/${stream.name}`);
  const indices = new Set(reaches.filter(({ index, holder }) => holder === index).map(({ index }) => index));
  // The targets of resizes go first, so that one request can take them with their sources.
  const ordered = [...indices].sort((left, right) => Number(isBeingMade(right)) - Number(isBeingMade(left)));
  return ordered.reduce((next, index) => removeIndex(next, index, now), state);
}

function isBeingMade({ resizeSource, shards }: IndexMetadata): boolean {
  return resizeSource !== undefined && shards.some(({ inSync }) => inSync.length === 0);
}

/** Takes the index out of its data stream too, and with it goes the copy that a policy was still shrinking it into. */
export function removeIndex(state: ClusterState, index: IndexMetadata, now: number): ClusterState {
  if (!state.indices.has(index.name)) return state;
  checkBlocks(state, index, 'delete_index');
  checkNotInSnapshot(state, index);
  const stream = parentStream(state, index.name);
  let next = withoutIndex(stream ? withStream(state, withoutBackingIndex(stream, index.name)) : state, index, now);
  for (const target of state.indices.values()) {
    if (target.resizeSource?.uuid !== index.uuid) continue;
    if (target.name === shrunkenName(index)) {
      next = withoutIndex(next, target, now);
    } else if (isBeingMade(target)) {
      throw illegalArgument(
        `index [${index.name}] cannot be deleted while [${target.name}] is still being made from it`,
      );
    }
  }
  return next;
}

/** Opens or closes. A closed index keeps its copies allocated and in sync; it only refuses reads and writes. */
export function setIndexState(
  state: ClusterState,
  { selection, to }: OnIndices & { readonly to: IndexMetadata['state'] },
  { now }: CommandContext,
): Outcome<{ indices: string[] }> {
  checkDestructive(state, selection);
  const changing = resolveIndices(state, { ...selection, forbidClosed: false }, now).filter(
    (index) => index.state !== to,
  );
  let next = state;
  for (const index of changing) {
    checkBlocks(state, index, 'metadata_write');
    const stream = parentStream(state, index.name);
    if (to === 'close' && stream?.indices.at(-1) === index.name) {
      throw illegalArgument(`cannot close the following data stream write indices [${index.name}]`);
    }
    next = withIndex(next, { ...index, state: to });
  }
  checkShardLimit(state, next);
  return { state: next, result: { indices: changing.map(({ name }) => name) } };
}

/** A pattern with some name in it is allowed; one that means every index must have been allowed beforehand. */
export function checkDestructive(state: ClusterState, { expressions }: IndexSelection): void {
  const meansAll = selectsAll(expressions) || expressions.some((expression) => /^(\*+|_all)$/.test(expression));
  if (meansAll && destructiveRequiresName.get(settingsOf(state))) {
    throw illegalArgument('Wildcard expressions or all indices are not allowed');
  }
}
