import { clusterCatalogue } from '../metadata/setting-catalogue.ts';
import type { ClusterState, CollectionName } from '../state.ts';

/** The collections that a snapshot's global state holds. A restore replaces each, but merges the legacy templates. */
const COLLECTIONS = [
  'indexTemplates',
  'componentTemplates',
  'legacyTemplates',
  'policies',
  'scripts',
  'pipelines',
  'trainedModels',
] as const satisfies readonly CollectionName[];

export type GlobalState = Pick<ClusterState, 'persistentSettings' | (typeof COLLECTIONS)[number]>;

export function globalStateOf(state: GlobalState): GlobalState {
  const collections = Object.fromEntries(COLLECTIONS.map((name) => [name, state[name] ?? new Map()]));
  return { ...collections, persistentSettings: state.persistentSettings } as GlobalState;
}

export function withGlobalState(state: ClusterState, saved: GlobalState): ClusterState {
  clusterCatalogue.validate(saved.persistentSettings);
  const global = globalStateOf(saved);
  return { ...state, ...global, legacyTemplates: new Map([...state.legacyTemplates, ...global.legacyTemplates]) };
}
