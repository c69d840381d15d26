import { isDeepStrictEqual } from 'node:util';
import { SherdError } from '../../../engine/base/errors.ts';
import { type JsonObject, ownValue } from '../../../engine/base/json.ts';
import type { CommandContext } from '../../../engine/cluster/command.ts';
import { selectIndices } from '../../../engine/cluster/metadata/resolve.ts';
import { indexCatalogue } from '../../../engine/cluster/metadata/setting-catalogue.ts';
import { numberOfShards } from '../../../engine/cluster/metadata/settings.ts';
import { flattenIndexSettings, type SettingChanges } from '../../../engine/cluster/metadata/settings-json.ts';
import { putMapping } from '../../../engine/cluster/metadata/update-mapping.ts';
import { updateIndexSettings } from '../../../engine/cluster/metadata/update-settings.ts';
import { indexShardsPerNode, numberOfReplicas } from '../../../engine/cluster/settings.ts';
import type { ClusterState, IndexMetadata } from '../../../engine/cluster/state.ts';
import type { IndexSpec } from '../../api/search-index.ts';
import { isEmpty, settingChanges } from '../declarations.ts';
import { withSettingFields } from '../spec-settings.ts';

/** What a spec asks of an index. */
export interface Wish {
  readonly settings: SettingChanges;
  readonly mappings?: JsonObject;
  /** The settings that earlier specs named. Those that this one does not are reset. */
  readonly declared: readonly string[];
}

export function wishOf(spec: IndexSpec, declared: readonly string[] = []): Wish {
  const settings = withSettingFields(flattenIndexSettings(spec.settings ?? {}), [
    [numberOfShards, 'shards', spec.shards],
    [numberOfReplicas, 'replicas', spec.replicas],
    [indexShardsPerNode, 'maxShardsPerNode', spec.maxShardsPerNode],
  ]);
  indexCatalogue.validate(settings);
  return { settings, mappings: spec.mappings, declared };
}

/** The keys to remember: those wished for, and those that are yet to be reset. A shard count is never reset. */
export function declaredKeys({ settings, declared }: Wish, indices: readonly IndexMetadata[]): string[] {
  const lingering = declared.filter((key) => indices.some((index) => Object.hasOwn(index.settings, key)));
  return [...new Set([...Object.keys(settings), ...lingering])].filter((key) => key !== numberOfShards.key).sort();
}

/** Makes the changes that a serving index allows. `misfit` says why the rest needs a new index, if it does. */
export function changeInPlace(
  state: ClusterState,
  index: IndexMetadata,
  { settings, mappings, declared }: Wish,
  context: CommandContext,
): { state: ClusterState; misfit?: string } {
  const selection = selectIndices([index.name]);
  const differences = Object.entries(settingChanges(index.settings, settings, declared));
  const changes = Object.fromEntries(differences.filter(([key]) => indexCatalogue.mutability(key) === 'dynamic'));
  const next = isEmpty(changes) ? state : updateIndexSettings(state, { selection, changes }, context);

  const fixed = differences.filter(([key, value]) => {
    const fallback = ownValue(indexCatalogue.defaults, key);
    return (
      !Object.hasOwn(changes, key) && !isDeepStrictEqual(value ?? fallback, ownValue(index.settings, key) ?? fallback)
    );
  });
  if (fixed.length > 0)
    return { state: next, misfit: `[${fixed.map(([key]) => key).join(', ')}] cannot change on an index that serves` };
  try {
    return { state: mappings ? putMapping(next, { selection, mapping: mappings }, context) : next };
  } catch (error) {
    if (error instanceof SherdError && error.status === 400) return { state: next, misfit: error.message };
    throw error;
  }
}
