import { illegalArgument, indexNotFound, SherdError } from '../../base/errors.ts';
import { isWildcard, matchesWildcard } from '../../base/wildcard.ts';
import type { IndexPrivilege } from '../security/grant.ts';
import { checkUse, mayUse } from '../security/viewer.ts';
import type { AliasMetadata, ClusterState, IndexMetadata } from '../state.ts';
import { expandDateMath } from './date-math-name.ts';
import { type AliasHolder, aliasesOf, holderNamed, indicesOf, isHidden } from './lookup.ts';
import { invalidIndexName } from './names.ts';

export type WildcardState = 'open' | 'closed' | 'hidden';

/** Which indices a request is about. */
export interface IndexSelection {
  /** Names, patterns, `-exclusions` and `<date-math>` names. None means all. */
  readonly expressions: readonly string[];
  readonly ignoreUnavailable: boolean;
  readonly allowNoIndices: boolean;
  readonly expandWildcards: readonly WildcardState[];
  /** A closed index counts as unavailable. */
  readonly forbidClosed: boolean;
  /** Aliases do not count as names. */
  readonly ignoreAliases: boolean;
  /** What an API key needs on each name, if not what the request's route does. */
  readonly privilege?: IndexPrivilege;
}

export type SelectionOptions = Partial<Omit<IndexSelection, 'expressions'>>;

export const OPEN_AND_CLOSED: readonly WildcardState[] = ['open', 'closed'];
export const EVERY_STATE: readonly WildcardState[] = ['open', 'closed', 'hidden'];

/** By default, as a search selects: open indices, each of which must exist if it is named. */
export function selectIndices(expressions: readonly string[], options: SelectionOptions = {}): IndexSelection {
  return {
    expressions,
    ignoreUnavailable: options.ignoreUnavailable ?? false,
    allowNoIndices: options.allowNoIndices ?? true,
    expandWildcards: options.expandWildcards ?? ['open'],
    forbidClosed: options.forbidClosed ?? true,
    ignoreAliases: options.ignoreAliases ?? false,
  };
}

/** One way in which a selection reaches an index. */
export interface Reach {
  readonly index: IndexMetadata;
  /** The index itself, or its data stream. */
  readonly holder: AliasHolder;
  /** The name that matched: the holder's or an alias's. */
  readonly name: string;
  readonly alias: AliasMetadata | undefined;
  readonly byPattern: boolean;
}

/** Each selected index, once. `now` is for date math. */
export function resolveIndices(state: ClusterState, selection: IndexSelection, now: number): IndexMetadata[] {
  return [...new Set(resolveReaches(state, selection, now).map(({ index }) => index))];
}

export function resolveReaches(state: ClusterState, selection: IndexSelection, now: number): Reach[] {
  const { expressions, expandWildcards, allowNoIndices } = selection;
  const expands = expandWildcards.includes('open') || expandWildcards.includes('closed');
  let reaches: Reach[] = [];
  if (selectsAll(expressions)) {
    // An API key may have no way to an index but through an alias.
    reaches = matching(state, '*', { ...selection, ignoreAliases: selection.ignoreAliases || !state.viewer });
  } else {
    let patternSeen = false;
    for (const written of expressions) {
      const excludes = patternSeen && written.startsWith('-');
      const expression = expandDateMath(excludes ? written.slice(1) : written, now);
      const isPattern = expands && isWildcard(expression);
      patternSeen ||= isPattern;
      if (excludes) {
        reaches = without(reaches, expression, isPattern ? matching(state, expression, selection) : []);
        continue;
      }
      const found = isPattern ? matching(state, expression, selection) : named(state, expression, selection);
      if (isPattern && found.length === 0 && !allowNoIndices) throw indexNotFound(expression);
      for (const reach of found) reaches.push(reach);
    }
  }
  if (selection.forbidClosed) reaches = reaches.filter(({ index }) => isUsable(index, selection));
  if (reaches.length === 0 && !allowNoIndices) throw indexNotFound(expressions.join(',') || '_all');
  return reaches;
}

export function selectsAll(expressions: readonly string[]): boolean {
  return (
    expressions.length === 0 || (expressions.length === 1 && (expressions[0] === '_all' || expressions[0] === '*'))
  );
}

/** A pattern passes over hidden names, unless they are asked for or both begin with a dot. */
export function patternSees(
  pattern: string,
  name: string,
  hidden: boolean,
  { expandWildcards }: IndexSelection,
): boolean {
  if (hidden && !expandWildcards.includes('hidden') && !(pattern.startsWith('.') && name.startsWith('.'))) return false;
  return matchesWildcard(pattern, name);
}

export function indexClosed({ name, uuid }: IndexMetadata): SherdError {
  return new SherdError('index_closed_exception', 'closed', { details: { index_uuid: uuid, index: name } });
}

function isUsable(index: IndexMetadata, { ignoreUnavailable }: IndexSelection): boolean {
  if (index.state === 'close' && !ignoreUnavailable) throw indexClosed(index);
  return index.state === 'open';
}

function named(state: ClusterState, name: string, selection: IndexSelection): Reach[] {
  const { ignoreUnavailable, ignoreAliases, privilege } = selection;
  if (ignoreUnavailable && !mayUse(state, name, privilege)) return [];
  checkUse(state, name, privilege);
  if (name.startsWith('_')) throw invalidIndexName(name, "must not start with '_'.");
  const holder = holderNamed(state, name);
  if (holder) return reachesOf(state, holder, name, undefined, false);
  const members = aliasesOf(state).get(name);
  if (members && !ignoreAliases) {
    return members.flatMap(({ holder, metadata }) => reachesOf(state, holder, name, metadata, false));
  }
  if (ignoreUnavailable) return [];
  if (!members) throw indexNotFound(name);
  throw illegalArgument(
    `The provided expression [${name}] matches an alias, specify the corresponding concrete indices instead.`,
  );
}

function matching(state: ClusterState, pattern: string, selection: IndexSelection): Reach[] {
  const found: Reach[][] = [];
  const sees = (name: string, hidden: boolean): boolean =>
    patternSees(pattern, name, hidden, selection) && mayUse(state, name, selection.privilege);
  for (const holder of [...state.indices.values(), ...state.dataStreams.values()]) {
    if (sees(holder.name, isHidden(holder))) {
      found.push(reachesOf(state, holder, holder.name, undefined, true));
    }
    if (selection.ignoreAliases) continue;
    for (const [name, alias] of holder.aliases) {
      if (sees(name, alias.isHidden ?? false)) found.push(reachesOf(state, holder, name, alias, true));
    }
  }
  return found
    .flat()
    .filter(({ index }) => selection.expandWildcards.includes(index.state === 'open' ? 'open' : 'closed'));
}

function reachesOf(
  state: ClusterState,
  holder: AliasHolder,
  name: string,
  alias: AliasMetadata | undefined,
  byPattern: boolean,
): Reach[] {
  return indicesOf(state, holder).map((index) => ({ index, holder, name, alias, byPattern }));
}

/** An excluded index goes however a pattern reached it, but stays behind an alias that was named outright. */
function without(reaches: readonly Reach[], expression: string, matched: readonly Reach[]): Reach[] {
  const indices = new Set([expression, ...matched.map(({ index }) => index.name)]);
  return reaches.filter(({ index, name, alias, byPattern }) => {
    if (matchesWildcard(expression, name)) return false;
    return !indices.has(index.name) || (alias !== undefined && !byPattern);
  });
}
