import { isDeepStrictEqual } from 'node:util';
import { illegalArgument, indexNotFound, SherdError } from '../../base/errors.ts';
import { isWildcard, matchesWildcard } from '../../base/wildcard.ts';
import type { CommandContext } from '../command.ts';
import { type AliasMetadata, type ClusterState, withIndex } from '../state.ts';
import { checkAliases, checkAliasFilter } from './alias-rules.ts';
import { checkBlocks } from './blocks.ts';
import { withStream } from './data-streams.ts';
import { expandDateMath } from './date-math-name.ts';
import { checkDestructive, removeIndex } from './index-commands.ts';
import { type AliasHolder, holderNamed, isDataStream, parentStream, writeIndexOf } from './lookup.ts';
import { validateAliasName } from './names.ts';
import { OPEN_AND_CLOSED, resolveReaches, selectIndices } from './resolve.ts';

interface OnAliases {
  readonly indices: readonly string[];
  readonly aliases: readonly string[];
}

export type AliasAction =
  | (OnAliases & { readonly type: 'add'; readonly metadata: AliasMetadata })
  | (OnAliases & { readonly type: 'remove'; readonly mustExist?: boolean })
  | { readonly type: 'remove_index'; readonly indices: readonly string[] };

/** The aliases of the holders that the actions have touched so far, by holder name. */
type Drafts = Map<string, Map<string, AliasMetadata>>;

/** All of the actions or none. The rules for aliases need hold only at the end, so a write index can be swapped. */
export function updateAliases(
  state: ClusterState,
  { actions }: { readonly actions: readonly AliasAction[] },
  { now }: CommandContext,
): ClusterState {
  const drafts: Drafts = new Map();
  const added = new Set<string>();
  const missed: string[] = [];
  let removals = 0;
  let next = state;
  for (const action of actions) {
    const holders = holdersOf(state, action, now);
    if (action.type === 'remove_index') {
      for (const holder of holders) {
        if (isDataStream(holder))
          throw illegalArgument(`[remove_index] cannot remove the data stream [${holder.name}]`);
        next = removeIndex(next, holder, now);
      }
      continue;
    }
    for (const written of action.aliases) {
      const alias = expandDateMath(written, now);
      if (action.type === 'add') {
        for (const holder of holders) add(state, draftOf(drafts, holder), holder, alias, action.metadata, now);
        added.add(alias);
        continue;
      }
      const removed = holders.reduce((count, holder) => count + remove(draftOf(drafts, holder), alias), 0);
      if (removed === 0 && action.mustExist) throw aliasesNotFound([alias]);
      if (removed === 0 && action.mustExist === undefined) missed.push(alias);
      removals += removed;
    }
  }
  if (missed.length > 0 && removals === 0 && added.size === 0 && next === state) throw aliasesNotFound(missed);
  for (const [name, aliases] of drafts) {
    const holder = holderNamed(next, name);
    if (holder) next = withAliases(next, holder, aliases);
    else if ([...aliases.keys()].some((alias) => !holderNamed(state, name)?.aliases.has(alias)))
      throw indexNotFound(name);
  }
  checkAliases(next, added);
  return next;
}

function withAliases(state: ClusterState, holder: AliasHolder, aliases: AliasHolder['aliases']): ClusterState {
  if (isDeepStrictEqual(holder.aliases, aliases)) return state;
  return isDataStream(holder) ? withStream(state, { ...holder, aliases }) : withIndex(state, { ...holder, aliases });
}

function holdersOf(state: ClusterState, { type, indices }: AliasAction, now: number): AliasHolder[] {
  const selection = selectIndices(indices, {
    allowNoIndices: false,
    expandWildcards: OPEN_AND_CLOSED,
    forbidClosed: false,
    ignoreAliases: true,
  });
  if (type === 'remove_index') checkDestructive(state, selection);
  const reaches = resolveReaches(state, selection, now);
  if (type !== 'remove_index') for (const { index } of reaches) checkBlocks(state, index, 'metadata_write');
  return [...new Set(reaches.map(({ holder }) => holder))];
}

function draftOf(drafts: Drafts, { name, aliases }: AliasHolder): Map<string, AliasMetadata> {
  return drafts.getOrInsertComputed(name, () => new Map(aliases));
}

function add(
  state: ClusterState,
  draft: Map<string, AliasMetadata>,
  holder: AliasHolder,
  alias: string,
  metadata: AliasMetadata,
  now: number,
): void {
  validateAliasName(alias);
  const stream = parentStream(state, holder.name);
  if (stream) {
    throw illegalArgument(
      `The provided index [${holder.name}] is a backing index belonging to data stream [${stream.name}]. Data stream backing indices don't support alias operations.`,
    );
  }
  if (metadata.filter) checkAliasFilter(writeIndexOf(state, holder), alias, metadata.filter, now);
  draft.set(alias, metadata);
}

/** Gives how many went. */
function remove(draft: Map<string, AliasMetadata>, expression: string): number {
  const pattern = expression === '_all' ? '*' : expression;
  const names = isWildcard(pattern) ? [...draft.keys()].filter((name) => matchesWildcard(pattern, name)) : [pattern];
  return names.filter((name) => draft.delete(name)).length;
}

function aliasesNotFound(aliases: readonly string[]): SherdError {
  const details = { 'resource.type': 'aliases', 'resource.id': aliases.length === 1 ? aliases[0] : aliases };
  return new SherdError('aliases_not_found_exception', `aliases [${aliases.join(', ')}] missing`, { details });
}
