import { isDeepStrictEqual } from 'node:util';
import { illegalArgument, SherdError } from '../../../base/errors.ts';
import type { JsonObject } from '../../../base/json.ts';
import type { CommandContext } from '../../command.ts';
import { type ClusterState, withEntry, withoutEntry } from '../../state.ts';
import { checkBlocks } from '../blocks.ts';
import { nameProblem } from '../names.ts';
import { lifecycleName } from '../settings.ts';
import { parsePolicy } from './policy.ts';

/** Indices that follow the policy go on from where they are, by the new version. */
export function putPolicy(
  state: ClusterState,
  { name, policy }: { readonly name: string; readonly policy: JsonObject },
  { now }: CommandContext,
): ClusterState {
  checkBlocks(state, undefined, 'metadata_write');
  const problem = nameProblem(name);
  if (problem !== undefined) throw illegalArgument(`invalid policy name [${name}]: ${problem}`);
  parsePolicy(policy);
  const existing = state.policies.get(name);
  if (isDeepStrictEqual(existing?.policy, policy)) return state;
  return withEntry(state, 'policies', name, { version: (existing?.version ?? 0) + 1, modifiedAt: now, policy });
}

export function deletePolicy(state: ClusterState, { name }: { readonly name: string }): ClusterState {
  checkBlocks(state, undefined, 'metadata_write');
  if (!state.policies.has(name)) throw policyNotFound(name);
  const users = indicesFollowing(state, name);
  if (users.length > 0)
    throw illegalArgument(`Cannot delete policy [${name}]. It is in use by one or more indices: [${users.join(', ')}]`);
  return withoutEntry(state, 'policies', name);
}

export function indicesFollowing(state: ClusterState, policy: string): string[] {
  return [...state.indices.values()]
    .filter(({ settings }) => lifecycleName.get(settings) === policy)
    .map(({ name }) => name);
}

export function policyNotFound(name: string): SherdError {
  return new SherdError('resource_not_found_exception', `Lifecycle policy not found: ${name}`);
}
