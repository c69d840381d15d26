import { aliasesOf, parentStream } from '../metadata/lookup.ts';
import type { AliasMetadata, ClusterState } from '../state.ts';
import { beyondFilter, type Grant, grants, type IndexPrivilege, lacksPrivilege } from './grant.ts';

/**
 * A request made with an API key works on a state that names the key as its viewer. Whatever resolves a name asks here,
 * so the key is held to its grant wherever in the request the name stands.
 */
export interface Viewer {
  readonly grant: Grant;
  /** What the request's route needs on the indices that it selects. */
  readonly privilege: IndexPrivilege;
  /** By index UUID: a write that names one of these indices is allowed, as if it came through this alias. */
  readonly standInAliases?: ReadonlyMap<string, AliasMetadata>;
}

/** A pattern passes over the names for which this is false. */
export function mayUse(state: ClusterState, name: string, privilege = state.viewer?.privilege): boolean {
  return refusal(state, name, privilege) === undefined;
}

/** It throws alike whether or not anything has the name. */
export function checkUse(state: ClusterState, name: string, privilege = state.viewer?.privilege): void {
  const refuse = refusal(state, name, privilege);
  if (refuse) throw refuse();
}

/** A wildcard meets thousands of refusals, so the error is made only if it is wanted. */
function refusal(state: ClusterState, name: string, privilege: IndexPrivilege | undefined): (() => Error) | undefined {
  const grant = state.viewer?.grant;
  if (!grant || !privilege) return undefined;
  const stream = parentStream(state, name);
  if (!grants(grant, privilege, name) && !(stream && grants(grant, privilege, stream.name))) {
    return () => lacksPrivilege(grant, privilege, name);
  }
  const members = privilege === 'manage' ? aliasesOf(state).get(name) : undefined;
  return members?.some(({ metadata }) => metadata.filter) ? () => beyondFilter(grant, 'manage an index') : undefined;
}
