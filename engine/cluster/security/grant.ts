import { SherdError } from '../../base/errors.ts';
import { matchesAnyWildcard } from '../../base/wildcard.ts';

export const INDEX_PRIVILEGES = ['read', 'write', 'manage'] as const;
export type IndexPrivilege = (typeof INDEX_PRIVILEGES)[number];

/** What an API key may do. For each privilege, the patterns of the indices, aliases and data streams that it holds on. */
export interface Grant extends Readonly<Record<IndexPrivilege, readonly string[]>> {
  readonly keyId: string;
  /** It may see the health, figures and tasks of the whole cluster. */
  readonly monitor: boolean;
}

/** Asked about a pattern, it is true only if the privilege holds on every name that the pattern could ever match. */
export function grants(grant: Grant, privilege: IndexPrivilege, name: string): boolean {
  return matchesAnyWildcard(grant[privilege], name);
}

export function forbidden({ keyId }: Pick<Grant, 'keyId'>, problem: string): SherdError {
  return new SherdError('security_exception', `API key [${keyId}] ${problem}`, { status: 403 });
}

export function lacksPrivilege(grant: Grant, privilege: IndexPrivilege, name: string): SherdError {
  return forbidden(grant, `does not have the [${privilege}] privilege on [${name}]`);
}

export function beyondFilter(grant: Grant, action: string): SherdError {
  return forbidden(grant, `cannot ${action} through a filtered alias, since that reaches documents outside the filter`);
}
