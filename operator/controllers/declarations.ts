import { isDeepStrictEqual } from 'node:util';
import { ownValue } from '../../engine/base/json.ts';
import type { Settings } from '../../engine/base/setting.ts';
import type { SettingChanges } from '../../engine/cluster/metadata/settings-json.ts';
import { type ClusterState, withEntry } from '../../engine/cluster/state.ts';

/*
 * What the operator must remember of a resource lives in the cluster state, under the name that the resource owns. So
 * it changes in the same commit as what it describes, and outlives the resource as the data does.
 */

export interface ClusterDeclaration {
  readonly kind: 'SearchCluster';
  /** The keys of the settings that the spec names. One that leaves the spec is reset. */
  readonly settings: readonly string[];
}

export interface IndexDeclaration {
  readonly kind: 'SearchIndex';
  readonly settings: readonly string[];
  /** The fields and options at the root of the mapping that a spec has named since this generation was made. */
  readonly mapped: readonly string[];
  /** The highest number that a generation has had. */
  readonly generation: number;
  /** The generation that serves. A data stream has none. */
  readonly current?: string;
  /** The one that is being built. */
  readonly next?: string;
  readonly retired: readonly { readonly index: string; readonly uuid: string; readonly at: number }[];
}

/** A reindex has taken an alias from one of the targets that its spec names. */
export interface Move {
  readonly target: string;
  /** A SearchIndex or a plain index. */
  readonly to: string;
  readonly job: string;
  readonly keepsFilter: boolean;
  readonly keepsRouting: boolean;
}

export interface AliasDeclaration {
  readonly kind: 'IndexAlias';
  /** The indices that the spec names. */
  readonly targets: readonly string[];
  readonly moves: readonly Move[];
  /** The reindexes that have moved the alias and are still on record, so that none is followed twice. */
  readonly followed: readonly string[];
}

export type Declaration = ClusterDeclaration | IndexDeclaration | AliasDeclaration;

/** No index or alias can have this name. */
export const CLUSTER_KEY = '_cluster';

export function declarationOf<Kind extends Declaration['kind']>(
  state: ClusterState,
  kind: Kind,
  name: string,
): Extract<Declaration, { kind: Kind }> | undefined {
  const declaration = state.declarations.get(name);
  return declaration?.kind === kind ? (declaration as Extract<Declaration, { kind: Kind }>) : undefined;
}

export function declare(state: ClusterState, name: string, declaration: Declaration): ClusterState {
  const stored = Object.fromEntries(Object.entries(declaration).filter(([, value]) => value !== undefined));
  if (isDeepStrictEqual(state.declarations.get(name), stored)) return state;
  return withEntry(state, 'declarations', name, { ...stored, kind: declaration.kind });
}

/** What it takes for the settings in force to agree with those wanted, and to lose those no longer declared. */
export function settingChanges(
  inForce: Settings,
  wanted: SettingChanges,
  declared: readonly string[] = [],
): SettingChanges {
  const all = { ...Object.fromEntries(declared.map((key) => [key, null])), ...wanted };
  return Object.fromEntries(
    Object.entries(all).filter(([key, value]) => !isDeepStrictEqual(value, ownValue(inForce, key) ?? null)),
  );
}

export function isEmpty(changes: SettingChanges): boolean {
  return Object.keys(changes).length === 0;
}
