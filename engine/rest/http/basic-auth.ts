import { hash, timingSafeEqual } from 'node:crypto';
import { SherdError } from '../../base/errors.ts';

export interface Credentials {
  readonly username: string;
  readonly password: string;
}

export const AUTHENTICATION_CHALLENGE = 'Basic realm="security", charset="UTF-8"';

/** Throws a 401 unless the `Authorization` header holds these credentials. */
export function authenticate(header: string | undefined, { username, password }: Credentials, path: string): void {
  const encoded = /^basic +(\S+)$/i.exec(header ?? '')?.[1];
  if (encoded === undefined) {
    throw new SherdError('security_exception', `missing authentication credentials for REST request [${path}]`);
  }
  const given = Buffer.from(encoded, 'base64');
  // Digests have one length, so the comparison takes the same time whatever was sent.
  if (timingSafeEqual(hash('sha256', given, 'buffer'), hash('sha256', `${username}:${password}`, 'buffer'))) return;
  const [user] = given.toString().split(':');
  throw new SherdError('security_exception', `unable to authenticate user [${user}] for REST request [${path}]`);
}
