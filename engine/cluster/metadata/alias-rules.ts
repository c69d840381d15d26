import { illegalArgument, reasonOf, SherdError } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { parseQuery } from '../../search/query/parse-query.ts';
import type { ClusterState, IndexMetadata } from '../state.ts';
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

/** A filter that cannot run against the index's mapping would fail every search through its alias. */
export function checkAliasFilter(_index: IndexMetadata, alias: string, filter: JsonObject, _now: number): void {
  try {
    parseQuery(filter);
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
