import type { AliasMetadata, ClusterState, IndexMetadata } from '../state.ts';
import type { DataStream } from './entries.ts';
import { hidden } from './settings.ts';

/** What an alias can point to. */
export type AliasHolder = IndexMetadata | DataStream;

export interface AliasMember {
  readonly holder: AliasHolder;
  readonly metadata: AliasMetadata;
}

interface Lookup {
  readonly dataStreams: ClusterState['dataStreams'];
  readonly aliases: ReadonlyMap<string, readonly AliasMember[]>;
  readonly parents: ReadonlyMap<string, DataStream>;
}

/** The state keeps aliases under their indices. The reverse is worked out once for each version that is asked. */
const lookups = new WeakMap<ClusterState['indices'], Lookup>();

function lookupOf({ indices, dataStreams }: ClusterState): Lookup {
  const known = lookups.get(indices);
  if (known?.dataStreams === dataStreams) return known;
  const aliases = new Map<string, AliasMember[]>();
  for (const holder of [...indices.values(), ...dataStreams.values()]) {
    for (const [name, metadata] of holder.aliases) {
      const members = aliases.get(name);
      if (members) members.push({ holder, metadata });
      else aliases.set(name, [{ holder, metadata }]);
    }
  }
  const parents = new Map<string, DataStream>();
  for (const stream of dataStreams.values()) for (const index of stream.indices) parents.set(index, stream);
  const lookup = { dataStreams, aliases, parents };
  lookups.set(indices, lookup);
  return lookup;
}

/** By alias name. No list is empty. */
export function aliasesOf(state: ClusterState): ReadonlyMap<string, readonly AliasMember[]> {
  return lookupOf(state).aliases;
}

/** The data stream that an index backs. */
export function parentStream(state: ClusterState, index: string): DataStream | undefined {
  return state.dataStreams.size === 0 ? undefined : lookupOf(state).parents.get(index);
}

/** Indices, data streams and aliases share one space of names. */
export function kindOfName(state: ClusterState, name: string): 'index' | 'data stream' | 'alias' | undefined {
  if (state.indices.has(name)) return 'index';
  if (state.dataStreams.has(name)) return 'data stream';
  return aliasesOf(state).has(name) ? 'alias' : undefined;
}

export function holderNamed(state: ClusterState, name: string): AliasHolder | undefined {
  return state.indices.get(name) ?? state.dataStreams.get(name);
}

export function isDataStream(holder: AliasHolder): holder is DataStream {
  return 'generation' in holder;
}

export function isHidden(holder: AliasHolder): boolean {
  return isDataStream(holder) ? holder.hidden : hidden.get(holder.settings);
}

/** An index itself, or a data stream's backing indices, oldest first. */
export function indicesOf(state: ClusterState, holder: AliasHolder): IndexMetadata[] {
  return isDataStream(holder) ? holder.indices.flatMap((name) => state.indices.get(name) ?? []) : [holder];
}

export function writeIndexOf(state: ClusterState, holder: AliasHolder): IndexMetadata {
  if (!isDataStream(holder)) return holder;
  const index = state.indices.get(holder.indices[holder.indices.length - 1]);
  if (!index) throw new Error(`data stream [${holder.name}] has lost its write index`);
  return index;
}

/** The member marked for writes; or the only one, if it is an index and does not refuse them. */
export function writeMember(members: readonly AliasMember[]): AliasMember | undefined {
  const [first] = members;
  if (members.length === 1 && first.metadata.isWriteIndex === undefined && !isDataStream(first.holder)) return first;
  return members.find(({ metadata }) => metadata.isWriteIndex);
}
