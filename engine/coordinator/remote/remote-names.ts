import { SherdError } from '../../base/errors.ts';
import { isWildcard, matchesWildcard } from '../../base/wildcard.ts';
import type { Remote } from '../../cluster/metadata/remotes.ts';

/** A colon can stand in no local name, except within date math. */
const QUALIFIED = /^(-?)([^<:]+):(.*)$/s;

export function namesRemote(expression: string): boolean {
  return expression.includes(':') && QUALIFIED.test(expression);
}

/** The expressions of each cluster that is named; the local one's are under `undefined`. `-name:*` leaves a cluster out. */
export function splitByCluster(
  expressions: readonly string[],
  remotes: readonly Remote[],
): Map<Remote | undefined, string[]> {
  const parts = new Map<Remote | undefined, string[]>();
  for (const expression of expressions) {
    const [, minus, pattern, rest = expression] = QUALIFIED.exec(expression) ?? [];
    const named = pattern === undefined ? [undefined] : remotes.filter(({ name }) => matchesWildcard(pattern, name));
    if (named.length === 0 && !isWildcard(pattern)) {
      throw new SherdError('no_such_remote_cluster_exception', `no such remote cluster: [${pattern}]`);
    }
    for (const cluster of named) {
      if (minus && rest === '*') parts.delete(cluster);
      else parts.getOrInsert(cluster, []).push(minus ? `-${rest}` : rest);
    }
  }
  return parts;
}
