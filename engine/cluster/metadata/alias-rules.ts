import { illegalArgument, reasonOf, SherdError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { compileQuery } from '../../search/query/compile-query.ts';
import { parseQuery } from '../../search/query/parse-query.ts';
import { QueryContext } from '../../search/query-context.ts';
import type { ClusterState, IndexMetadata } from '../state.ts';
import { mappingOf } from './index-mapping.ts';
import { type AliasMember, aliasesOf, holderNamed, isDataStream } from './lookup.ts';
import { invalidAliasName } from './names.ts';

/** What must hold of these aliases across all that they point to. */
export function checkAliases(state: ClusterState, names: Iterable<string>): void {
  for (const name of names) {
    const members = aliasesOf(state).get(name);
    if (!members) continue;
    if (holderNamed(state, name))
      throw invalidAliasName(name, 'an index or data stream exists with the same name as the alias');
    const writers = members.filter(({ metadata }) => metadata.isWriteIndex);
    if (writers.length > 1) throw conflict(`alias [${name}] has more than one write index [${listed(writers)}]`);
    const hidden = members.filter(({ metadata }) => metadata.isHidden);
    if (hidden.length > 0 && hidden.length < members.length) {
      throw conflict(`alias [${name}] has is_hidden set to true on [${listed(hidden)}] but not on its other indices`);
    }
    const streams = members.filter(({ holder }) => isDataStream(holder));
    if (streams.length > 0 && streams.length < members.length) {
      throw illegalArgument(`alias [${name}] cannot point to both data streams and indices`);
    }
    if (streams.some(({ metadata }) => (metadata.indexRouting ?? metadata.searchRouting) !== undefined)) {
      throw illegalArgument(`alias [${name}] points to a data stream, and so cannot have routing`);
    }
  }
}

/** A filter that does not compile against the index's mapping would fail every search through its alias. */
export function checkAliasFilter(index: IndexMetadata, alias: string, filter: JsonObject, now: number): void {
  const { name, uuid, settings, shards } = index;
  const mapping = mappingOf(index);
  const emptyShard = {
    index: name,
    indexUuid: uuid,
    shard: 0,
    shardCount: shards.length,
    nodeId: '',
    mapping,
    settings,
    segments: [],
  };
  const context = new QueryContext(emptyShard, { now }, { elapsed: () => 0, isCancelled: () => false });
  whileChecking(alias, () => compileQuery(parseQuery(filter), context));
}

/** For a filter whose mapping is not known yet. */
export function checkFilterSyntax(alias: string, filter: JsonObject): void {
  whileChecking(alias, () => parseQuery(filter));
}

function whileChecking(alias: string, check: () => unknown): void {
  try {
    check();
  } catch (cause) {
    throw illegalArgument(`failed to parse filter for alias [${alias}]: ${reasonOf(cause)}`, { cause });
  }
}

function listed(members: readonly AliasMember[]): string {
  return members.map(({ holder }) => holder.name).join(',');
}

function conflict(reason: string): SherdError {
  return new SherdError('illegal_state_exception', reason, { status: 400 });
}
