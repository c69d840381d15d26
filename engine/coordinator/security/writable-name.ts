import { aliasesOf, writeMember } from '../../cluster/metadata/lookup.ts';
import { type IndexSelection, resolveReaches } from '../../cluster/metadata/resolve.ts';
import { mayUse } from '../../cluster/security/viewer.ts';
import type { RoutingContext } from '../node-context.ts';

/**
 * A hit names its index, which an API key may be able to write to only by the alias that it searched. This gives the name
 * to use for an index; there is no need of it without a key.
 */
export function writableName(
  { cluster: { state }, clock }: RoutingContext,
  selection: IndexSelection,
): ((index: string) => string) | undefined {
  if (!state.viewer) return undefined;
  const names = new Map<string, string>();
  for (const { index, name } of resolveReaches(state, selection, clock.now())) {
    const members = aliasesOf(state).get(name);
    const leadsThere = members !== undefined && writeMember(members)?.holder === index;
    if (leadsThere && mayUse(state, name, 'write') && !mayUse(state, index.name, 'write')) names.set(index.name, name);
  }
  return (index) => names.get(index) ?? index;
}
