import { isDeepStrictEqual } from 'node:util';
import type { CommandContext } from '../../../engine/cluster/command.ts';
import { aliasesOf } from '../../../engine/cluster/metadata/lookup.ts';
import { type AliasAction, updateAliases } from '../../../engine/cluster/metadata/update-aliases.ts';
import type { AliasMetadata, ClusterState } from '../../../engine/cluster/state.ts';

/** By the name of the index or data stream. */
export type Pointers = ReadonlyMap<string, AliasMetadata>;

export function pointersOf(state: ClusterState, alias: string): Pointers {
  return new Map(
    aliasesOf(state)
      .get(alias)
      ?.map(({ holder, metadata }) => [holder.name, metadata]),
  );
}

/** Makes an alias point at exactly these. */
export function pointAlias(
  state: ClusterState,
  alias: string,
  wanted: Pointers,
  context: CommandContext,
): ClusterState {
  const actual = pointersOf(state, alias);
  const removals = [...actual.keys()]
    .filter((index) => !wanted.has(index))
    .map((index): AliasAction => ({ type: 'remove', indices: [index], aliases: [alias] }));
  const additions = [...wanted]
    .filter(([index, metadata]) => !isDeepStrictEqual(actual.get(index), metadata))
    .map(([index, metadata]): AliasAction => ({ type: 'add', indices: [index], aliases: [alias], metadata }));
  const actions = [...removals, ...additions];
  return actions.length > 0 ? updateAliases(state, { actions }, context) : state;
}
