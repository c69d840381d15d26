import { isDeepStrictEqual } from 'node:util';
import { illegalArgument, indexNotFound, SherdError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { inlineStoredScripts } from '../../script/script.ts';
import { updateScript } from '../../script/update-script.ts';
import { hashedShards } from '../metadata/hash-routing.ts';
import { mappingOf } from '../metadata/index-mapping.ts';
import { aliasesOf, kindOfName, parentStream } from '../metadata/lookup.ts';
import { isRangePartitioned } from '../metadata/range-routing.ts';
import { indexClosed, selectIndices } from '../metadata/resolve.ts';
import { resolveSearch, type SearchTarget } from '../metadata/targets.ts';
import type { AliasMetadata, ClusterState, IndexMetadata } from '../state.ts';
import type { PlannedSource, ReindexDefinition, ReindexPlan } from './job.ts';

/** Resolves a definition's names, and throws if the job could not end in a swap. */
export function planReindex(state: ClusterState, definition: ReindexDefinition, now: number): ReindexPlan {
  const selection = selectIndices(definition.source, { allowNoIndices: false });
  const sources = resolveSearch(state, selection, undefined, now).map((target) =>
    planSource(state, target, definition),
  );
  const { name, uuid } = destinationOf(state, definition);
  const script = inlineStoredScripts(definition.script, (id) => state.scripts.get(id)?.source);
  if (script) updateScript(script, 'update_by_query');
  const plan = { sources, dest: { index: name, uuid }, aliasMembers: membersOf(state, definition.alias), script };
  if (sources.some((source) => source.uuid === uuid)) {
    throw illegalArgument(`reindex cannot write into an index its reading from [${name}]`);
  }
  const partial = sources.find(({ filter }) => filter)?.index;
  if (partial && definition.cleanup === 'delete_source_indices') {
    throw illegalArgument(`the source indices cannot be deleted, since only a part of [${partial}] is copied`);
  }
  if (partial && definition.allAliases) {
    throw illegalArgument(`[all_aliases] cannot be used, since only a part of [${partial}] is copied`);
  }
  if (definition.alias !== undefined) checkAlias(definition.alias, definition, plan);
  return plan;
}

export function membersOf(state: ClusterState, alias: string | undefined): Map<string, AliasMetadata> {
  const members = alias === undefined ? undefined : aliasesOf(state).get(alias);
  return new Map(members?.map(({ holder, metadata }) => [holder.name, metadata]));
}

/** What an alias becomes on the destination, given what it is on each source index that has it. */
export function movedAlias(
  name: string,
  members: readonly AliasMetadata[],
  { dropFilter, keepsRouting }: ReindexDefinition,
): AliasMetadata {
  const [moved, ...others] = members.map(({ filter, indexRouting, searchRouting, isHidden }) => ({
    filter: dropFilter ? undefined : filter,
    indexRouting: keepsRouting ? indexRouting : undefined,
    searchRouting: keepsRouting ? searchRouting : undefined,
    isHidden,
  }));
  if (others.some((other) => !isDeepStrictEqual(other, moved))) {
    throw illegalArgument(`alias [${name}] cannot be moved, since its filter or routing differs between its indices`);
  }
  return { ...moved, isWriteIndex: members.some(({ isWriteIndex }) => isWriteIndex) || members[0].isWriteIndex };
}

function planSource(state: ClusterState, target: SearchTarget, { query }: ReindexDefinition): PlannedSource {
  const { index, filters, routing } = target;
  if (parentStream(state, index.name)) {
    throw illegalArgument(`index [${index.name}] backs a data stream, which cannot be cut over; roll it over instead`);
  }
  const { source, sourceFilter } = mappingOf(index);
  if (!source.enabled || sourceFilter) {
    throw illegalArgument(`index [${index.name}] does not store the whole _source, so a copy would lose fields`);
  }
  const shards =
    routing && !isRangePartitioned(index)
      ? new Set(routing.flatMap((value) => hashedShards(index, value)))
      : index.shards.keys();
  // Routing alone would select whole shards, with the documents of everyone who shares them.
  const ofAlias: JsonObject | undefined = filters
    ? { bool: { should: filters } }
    : routing && { terms: { _routing: routing } };
  const required = [ofAlias, query?.match_all ? undefined : query].filter((part) => part !== undefined);
  const filter = required.length > 0 ? { bool: { filter: required } } : undefined;
  return { index: index.name, uuid: index.uuid, shards: [...shards], filter };
}

function destinationOf(state: ClusterState, { dest }: ReindexDefinition): IndexMetadata {
  const index = state.indices.get(dest);
  if (!kindOfName(state, dest)) throw indexNotFound(dest);
  if (!index || parentStream(state, dest)) {
    throw illegalArgument(`the destination of a live reindex must be a plain index, but [${dest}] is not one`);
  }
  if (index.state === 'close') throw indexClosed(index);
  return index;
}

function checkAlias(alias: string, definition: ReindexDefinition, { sources, aliasMembers }: ReindexPlan): void {
  if (sources.some(({ index }) => index === alias)) {
    if (definition.cleanup === 'delete_source_indices') return;
    throw illegalArgument(
      `[${alias}] is an index; an alias can take its name only if [cleanup] is [delete_source_indices]`,
    );
  }
  if (aliasMembers.size === 0) throw new SherdError('aliases_not_found_exception', `aliases [${alias}] missing`);
  const moving = sources.flatMap(({ index }) => aliasMembers.get(index) ?? []);
  if (moving.length === 0) throw illegalArgument(`alias [${alias}] points to none of the source indices`);
  movedAlias(alias, moving, definition);
}
