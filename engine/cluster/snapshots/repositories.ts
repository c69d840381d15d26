import { isDeepStrictEqual } from 'node:util';
import { SherdError } from '../../base/errors.ts';
import { isWildcard, matchesWildcard } from '../../base/wildcard.ts';
import { checkBlocks } from '../metadata/blocks.ts';
import { compareNames } from '../metadata/names.ts';
import { type ClusterState, withEntry, withoutEntry } from '../state.ts';
import type { RepositoryDefinition, StoredRepository } from './entries.ts';
import { restoresUnderWay } from './in-use.ts';
import { readOnly, repositoryError } from './repository-settings.ts';

export function putRepository(state: ClusterState, definition: RepositoryDefinition): ClusterState {
  const { name, type, settings } = definition;
  const known = state.repositories.get(name);
  if (known?.type === type && isDeepStrictEqual(known.settings, settings)) return state;
  checkChangeable(state, name);
  return withEntry(state, 'repositories', name, { name, type, settings, deletions: known?.deletions ?? 0 });
}

/** Only the registration goes; the files stay. */
export function deleteRepositories(
  state: ClusterState,
  { names }: { readonly names: readonly string[] },
): ClusterState {
  return repositoriesMatching(state, names).reduce((next, { name }) => {
    checkChangeable(state, name);
    return withoutEntry(next, 'repositories', name);
  }, state);
}

export function repositoryNamed(state: ClusterState, name: string): StoredRepository {
  const repository = state.repositories.get(name);
  if (repository) return repository;
  throw new SherdError('repository_missing_exception', `[${name}] missing`);
}

export function writableRepository(state: ClusterState, name: string): StoredRepository {
  const repository = repositoryNamed(state, name);
  if (readOnly.get(repository.settings)) throw repositoryError(name, 'the repository is read-only', 400);
  return repository;
}

/** In order of name. A name that is no pattern must exist. */
export function repositoriesMatching(state: ClusterState, expressions: readonly string[] = ['*']): StoredRepository[] {
  return selectByName([...state.repositories.values()], expressions, (name) => repositoryNamed(state, name)).sort(
    (left, right) => compareNames(left.name, right.name),
  );
}

/** Takes names, patterns, `_all` and `-exclusions`, and keeps the order of `items`. */
export function selectByName<Item extends { readonly name: string }>(
  items: readonly Item[],
  expressions: readonly string[],
  onMissing: (name: string) => void,
): Item[] {
  const selected = new Set<Item>();
  for (const expression of expressions) {
    const excludes = expression.startsWith('-');
    const pattern = expression === '_all' ? '*' : expression.slice(Number(excludes));
    const matches = items.filter(({ name }) => matchesWildcard(pattern, name));
    if (matches.length === 0 && !excludes && !isWildcard(pattern)) onMissing(pattern);
    for (const item of matches) excludes ? selected.delete(item) : selected.add(item);
  }
  return items.filter((item) => selected.has(item));
}

function checkChangeable(state: ClusterState, name: string): void {
  checkBlocks(state, undefined, 'metadata_write');
  if (![...state.snapshotJobs.values(), ...restoresUnderWay(state)].some(({ repository }) => repository === name))
    return;
  const reason = `[${name}] trying to modify or unregister repository that is currently used`;
  throw new SherdError('repository_conflict_exception', reason);
}
