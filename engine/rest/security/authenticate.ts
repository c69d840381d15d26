import { hash, timingSafeEqual } from 'node:crypto';
import { SherdError } from '../../base/errors.ts';
import { isActive } from '../../cluster/security/api-keys.ts';
import type { Grant } from '../../cluster/security/grant.ts';
import type { RoutingContext } from '../../coordinator/node-context.ts';

export interface Credentials {
  readonly username: string;
  readonly password: string;
}

/** Who sent a request: the administrator, or someone with one of the administrator's keys. */
export interface Caller {
  readonly username: string;
  readonly apiKey?: { readonly id: string; readonly name: string; readonly grant: Grant | undefined };
}

export const AUTHENTICATION_CHALLENGES = ['Basic realm="security", charset="UTF-8"', 'ApiKey'];

export function hashSecret(secret: string | Buffer): string {
  return hash('sha256', secret, 'base64');
}

/** Throws a 401 unless the `Authorization` header holds these credentials, or a key that is in force. */
export function authenticate(
  header: string | undefined,
  { username, password }: Credentials,
  { cluster, clock }: Pick<RoutingContext, 'cluster' | 'clock'>,
  path: string,
): Caller {
  const refuse = (problem: string): Error =>
    new SherdError('security_exception', `${problem} for REST request [${path}]`);
  const [, scheme, encoded] = /^(basic|apikey) +(\S+)$/i.exec(header ?? '') ?? [];
  if (encoded === undefined) throw refuse('missing authentication credentials');
  const given = Buffer.from(encoded, 'base64');
  const colon = given.indexOf(':');
  const id = given.toString('utf8', 0, Math.max(colon, 0));
  if (scheme.toLowerCase() === 'basic') {
    if (hasHash(given, hashSecret(`${username}:${password}`))) return { username };
    throw refuse(`unable to authenticate user [${id}]`);
  }
  const key = cluster.state.apiKeys.get(id);
  if (!key || !hasHash(given.subarray(colon + 1), key.hash)) throw refuse('unable to authenticate with the API key');
  if (!isActive(key, clock.now())) throw refuse(`API key [${id}] has expired or been invalidated, and is not valid`);
  return { username, apiKey: { id, name: key.name, grant: key.grant } };
}

/** Digests have one length, so the comparison takes the same time whatever was sent. */
function hasHash(secret: Buffer, expected: string): boolean {
  return timingSafeEqual(Buffer.from(hashSecret(secret)), Buffer.from(expected));
}
