import { validationFailed } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import type { CommandContext, Outcome } from '../command.ts';
import { type ClusterState, withEntry } from '../state.ts';
import type { Grant } from './grant.ts';

export interface ApiKey {
  readonly name: string;
  /** SHA-256 of the secret, in base 64. The secret is 128 random bits, so a slow hash would add nothing. */
  readonly hash: string;
  /** A key without one may do all that the administrator may, but for managing keys. */
  readonly grant?: Grant;
  /** As they were given. */
  readonly roleDescriptors: JsonObject;
  readonly metadata: JsonObject;
  readonly createdAt: number;
  readonly expiresAt?: number;
  readonly invalidatedAt?: number;
}

export interface Invalidation {
  readonly invalidated: readonly string[];
  readonly alreadyInvalid: readonly string[];
}

const MAX_KEYS = 100_000;
/** How long a key that has ended is still listed. */
const RETENTION = 7 * 24 * 3_600_000;

export function isActive({ expiresAt, invalidatedAt }: ApiKey, now: number): boolean {
  return invalidatedAt === undefined && (expiresAt === undefined || now < expiresAt);
}

export function createApiKey(
  state: ClusterState,
  { id, key }: { readonly id: string; readonly key: ApiKey },
  { now }: CommandContext,
): ClusterState {
  const isKept = ([, { invalidatedAt, expiresAt }]: [string, ApiKey]): boolean =>
    (invalidatedAt ?? expiresAt ?? now) + RETENTION > now;
  const apiKeys = new Map(state.apiKeys.entries().filter(isKept));
  if (apiKeys.size >= MAX_KEYS) throw validationFailed(`a cluster can hold at most [${MAX_KEYS}] API keys`);
  return { ...state, apiKeys: apiKeys.set(id, key) };
}

export function invalidateApiKeys(
  state: ClusterState,
  { ids }: { readonly ids: readonly string[] },
  { now }: CommandContext,
): Outcome<Invalidation> {
  const result = { invalidated: [] as string[], alreadyInvalid: [] as string[] };
  let next = state;
  for (const id of ids) {
    const key = next.apiKeys.get(id);
    if (key?.invalidatedAt !== undefined) result.alreadyInvalid.push(id);
    else if (key) {
      next = withEntry(next, 'apiKeys', id, { ...key, invalidatedAt: now });
      result.invalidated.push(id);
    }
  }
  return { state: next, result };
}
