import { illegalArgument, indexNotFound } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { splitList } from '../../base/setting.ts';
import { beyondFilter, type Grant } from '../security/grant.ts';
import { checkUse } from '../security/viewer.ts';
import type { AliasMetadata, ClusterState, IndexMetadata } from '../state.ts';
import { checkBlocks } from './blocks.ts';
import { expandDateMath } from './date-math-name.ts';
import type { DataStream } from './entries.ts';
import {
  type AliasMember,
  aliasesOf,
  holderNamed,
  indicesOf,
  isDataStream,
  writeIndexOf,
  writeMember,
} from './lookup.ts';
import { type IndexSelection, indexClosed, type Reach, resolveReaches } from './resolve.ts';

export interface SearchTarget {
  readonly index: IndexMetadata;
  /** The aliases through which it was reached. */
  readonly aliases: readonly string[];
  /** A document must match one of these. None if the index was also reached unfiltered. */
  readonly filters: readonly JsonObject[] | undefined;
  /** None means every shard. */
  readonly routing: readonly string[] | undefined;
}

export interface DocumentTarget {
  readonly index: IndexMetadata;
  /** The request's, or else the alias's. */
  readonly routing: string | undefined;
  readonly alias: AliasMetadata | undefined;
  /** Set if the request named a data stream, which takes only creates. */
  readonly dataStream: DataStream | undefined;
  readonly confinement: Confinement | undefined;
}

/** An API key came through a filtered alias, and may touch no document outside the filter. */
export interface Confinement {
  readonly grant: Grant;
  readonly filter: JsonObject;
}

/** The indices of a search, none of them closed or blocked. `routing` is the request's. */
export function resolveSearch(
  state: ClusterState,
  selection: IndexSelection,
  routing: readonly string[] | undefined,
  now: number,
): SearchTarget[] {
  const toRead: IndexSelection = state.viewer ? { ...selection, privilege: 'read' } : selection;
  const reaches = resolveReaches(state, toRead, now);
  const byIndex = reaches.length === 1 ? [reaches] : [...Map.groupBy(reaches, ({ index }) => index).values()];
  return byIndex.map((own) => searchTarget(state, own, routing?.length ? routing : undefined));
}

/** `reaches` are all of one index. */
function searchTarget(state: ClusterState, reaches: readonly Reach[], routing?: readonly string[]): SearchTarget {
  const { index } = reaches[0];
  checkBlocks(state, index, 'read');
  const filters = reaches.map(({ alias }) => alias?.filter);
  return {
    index,
    aliases: distinct(reaches.filter(({ alias }) => alias).map(({ name }) => name)),
    filters: filters.every((filter) => filter !== undefined) ? distinct(filters) : undefined,
    routing: searchRouting(reaches, routing),
  };
}

function distinct<T>(items: T[]): T[] {
  return items.length < 2 ? items : [...new Set(items)];
}

/** Where a write to `name` goes; nowhere if nothing has that name yet. Throws if the index is closed or blocked. */
export function resolveWrite(
  state: ClusterState,
  name: string,
  routing: string | undefined,
  now: number,
): DocumentTarget | undefined {
  const expanded = expandDateMath(name, now);
  const index = state.viewer?.standInAliases && state.indices.get(expanded);
  const metadata = index && state.viewer?.standInAliases?.get(index.uuid);
  if (index && metadata) return documentTarget(state, expanded, { holder: index, metadata }, routing, 'write');
  checkUse(state, expanded, 'write');
  const holder = holderNamed(state, expanded);
  const members = holder ? undefined : aliasesOf(state).get(expanded);
  if (!holder && !members) return undefined;
  const member = holder ? { holder } : members && writeMember(members);
  if (!member) throw noWriteIndex(expanded);
  const target = documentTarget(state, expanded, member, routing, 'write');
  if (target.routing !== undefined && target.dataStream?.allowCustomRouting === false) {
    throw illegalArgument(
      `index request targeting data stream [${target.dataStream.name}] specifies a custom routing but the [allow_custom_routing] setting was not enabled in the data stream's template.`,
    );
  }
  return target;
}

/** The one index that a read from `name` goes to. Throws if there is none, or it is closed or blocked. */
export function resolveGet(
  state: ClusterState,
  name: string,
  routing: string | undefined,
  now: number,
): DocumentTarget {
  const target = resolveScreenedGet(state, name, routing, now);
  if (target.confinement) throw beyondFilter(target.confinement.grant, 'use this API');
  return target;
}

/** As `resolveGet`, for a caller that enforces the target's confinement. */
export function resolveScreenedGet(
  state: ClusterState,
  name: string,
  routing: string | undefined,
  now: number,
): DocumentTarget {
  const expanded = expandDateMath(name, now);
  checkUse(state, expanded, 'read');
  const named = holderNamed(state, expanded);
  const members: readonly Member[] | undefined = named ? [{ holder: named }] : aliasesOf(state).get(expanded);
  if (!members) throw indexNotFound(expanded);
  const indices = members.flatMap(({ holder }) => indicesOf(state, holder));
  if (indices.length === 1) return documentTarget(state, expanded, members[0], routing, 'read');
  const kind = named ? 'data stream' : 'alias';
  throw illegalArgument(
    `${kind} [${expanded}] has more than one index associated with it [${indices.map(({ name }) => name).join(', ')}], can't execute a single index op`,
  );
}

export function noWriteIndex(alias: string): Error {
  return illegalArgument(
    `no write index is defined for alias [${alias}]. The write index may be explicitly disabled using is_write_index=false or the alias points to multiple indices without one being designated as a write index`,
  );
}

/** An index or a data stream that is named outright has no alias metadata. */
type Member = Pick<AliasMember, 'holder'> & Partial<AliasMember>;

function documentTarget(
  state: ClusterState,
  name: string,
  { holder, metadata: alias }: Member,
  routing: string | undefined,
  level: 'read' | 'write',
): DocumentTarget {
  const index = writeIndexOf(state, holder);
  if (index.state === 'close') throw indexClosed(index);
  checkBlocks(state, index, level);
  if (routing !== undefined && alias?.indexRouting !== undefined && routing !== alias.indexRouting) {
    throw illegalArgument(
      `Alias [${name}] has index routing associated with it [${alias.indexRouting}], and was provided with routing value [${routing}], rejecting operation`,
    );
  }
  return {
    index,
    routing: routing ?? alias?.indexRouting,
    alias,
    dataStream: isDataStream(holder) ? holder : undefined,
    confinement: state.viewer && alias?.filter && { grant: state.viewer.grant, filter: alias.filter },
  };
}

/** The aliases' values that the request allows. As in Elasticsearch, a request that allows none narrows nothing. */
function searchRouting(
  reaches: readonly Reach[],
  requested: readonly string[] | undefined,
): readonly string[] | undefined {
  const values: string[] = [];
  for (const { alias } of reaches) {
    if (alias?.searchRouting === undefined) return requested;
    for (const value of splitList(alias.searchRouting)) if (requested?.includes(value) ?? true) values.push(value);
  }
  return values.length > 0 ? distinct(values) : undefined;
}
