import { isDeepStrictEqual } from 'node:util';
import { illegalArgument, validationFailed } from '../../base/errors.ts';
import type { Settings } from '../../base/setting.ts';
import { isWildcard, matchesAnyWildcard } from '../../base/wildcard.ts';
import type { CommandContext, Outcome } from '../command.ts';
import { numberOfReplicas } from '../settings.ts';
import { checkShardLimit } from '../shard-limit.ts';
import { type ClusterState, type IndexMetadata, settingsOf, withIndex } from '../state.ts';
import { blocksOf, checkBlocks, isBlockSetting } from './blocks.ts';
import { checkDestructive, type OnIndices } from './index-commands.ts';
import { mappingOf } from './index-mapping.ts';
import { isRemoteCredential } from './remotes.ts';
import { resolveIndices } from './resolve.ts';
import { clusterCatalogue, indexCatalogue } from './setting-catalogue.ts';
import { lifecycleName } from './settings.ts';
import { applySettingChanges, filterSettings, type SettingChanges } from './settings-json.ts';

export interface UpdateIndexSettings extends OnIndices {
  readonly changes: SettingChanges;
  /** Sets only what an index has no value for. */
  readonly preserveExisting?: boolean;
}

export function updateIndexSettings(
  state: ClusterState,
  { selection, changes, preserveExisting }: UpdateIndexSettings,
  { now }: CommandContext,
): ClusterState {
  const keys = Object.keys(changes);
  if (keys.length === 0) throw validationFailed('no settings to update');
  indexCatalogue.validate(changes);
  const indices = resolveIndices(state, { ...selection, forbidClosed: false }, now);
  checkMutable(
    keys.filter((key) => !isWildcard(key)),
    indices,
  );
  let next = state;
  for (const index of indices) {
    // A block must not stand in the way of lifting it.
    checkBlocks(state, keys.every(isBlockSetting) ? undefined : index, 'metadata_write');
    const changed = applySettingChanges(index.settings, withResetsSpelledOut(changes, index));
    const settings = {
      [numberOfReplicas.key]: numberOfReplicas.fallback,
      ...changed,
      ...(preserveExisting && index.settings),
    };
    const updated = withSettings(index, settings);
    // The analyzers that the fields name must still be there.
    mappingOf(updated);
    next = withIndex(next, updated);
  }
  checkShardLimit(state, next);
  return next;
}

export type BlockName = 'read' | 'write' | 'read_only' | 'metadata';

export function setIndexBlock(
  state: ClusterState,
  { selection, block, inForce }: OnIndices & { readonly block: BlockName; readonly inForce: boolean },
  context: CommandContext,
): Outcome<{ indices: string[] }> {
  checkDestructive(state, selection);
  const indices = resolveIndices(state, { ...selection, forbidClosed: false }, context.now).map(({ name }) => name);
  const changes = { [`index.blocks.${block}`]: inForce ? 'true' : null };
  return { state: updateIndexSettings(state, { selection, changes }, context), result: { indices } };
}

export function updateClusterSettings(
  state: ClusterState,
  { persistent, transient }: { readonly persistent: SettingChanges; readonly transient: SettingChanges },
): ClusterState {
  const keys = [...Object.keys(persistent), ...Object.keys(transient)];
  if (keys.length === 0) throw validationFailed('no settings to update');
  clusterCatalogue.validate(persistent);
  clusterCatalogue.validate(transient);
  const fixed = keys.find((key) => clusterCatalogue.has(key) && clusterCatalogue.mutability(key) !== 'dynamic');
  if (fixed !== undefined) throw illegalArgument(`setting [${fixed}], not dynamically updateable`);
  const isOpen = (key: string): boolean => !isRemoteCredential(key);
  const credentials = applySettingChanges(state.remoteCredentials ?? {}, { ...persistent, ...transient });
  const next = {
    ...state,
    persistentSettings: filterSettings(applySettingChanges(state.persistentSettings, persistent), isOpen),
    transientSettings: filterSettings(applySettingChanges(state.transientSettings, transient), isOpen),
    remoteCredentials: filterSettings(credentials, isRemoteCredential),
  };
  if (!keys.every(isBlockSetting) && isBlocked(next)) checkBlocks(state, undefined, 'metadata_write');
  return next;
}

/** An index that leaves its lifecycle policy, for another or for none, forgets how far it had come. */
export function withSettings(index: IndexMetadata, settings: Settings): IndexMetadata {
  if (isDeepStrictEqual(settings, index.settings)) return index;
  const samePolicy = lifecycleName.get(settings) === lifecycleName.get(index.settings);
  return {
    ...index,
    settings,
    settingsVersion: index.settingsVersion + 1,
    lifecycle: samePolicy ? index.lifecycle : undefined,
  };
}

function isBlocked(state: ClusterState): boolean {
  return blocksOf(settingsOf(state)).length > 0;
}

function checkMutable(keys: readonly string[], indices: readonly IndexMetadata[]): void {
  const open = indices.filter(({ state }) => state === 'open').map(({ name, uuid }) => `${name}/${uuid}`);
  const notDynamic = keys.filter((key) => indexCatalogue.mutability(key) !== 'dynamic');
  if (open.length > 0 && notDynamic.length > 0) {
    throw illegalArgument(
      `Can't update non dynamic settings [[${notDynamic.join(', ')}]] for open indices [[${open.join(', ')}]]`,
    );
  }
  const final = notDynamic.find((key) => indexCatalogue.mutability(key) === 'final');
  if (final !== undefined && indices.length > 0)
    throw illegalArgument(`final ${indices[0].name} setting [${final}], not updateable`);
}

/** A reset by pattern reaches only what could be changed by name. */
function withResetsSpelledOut(changes: SettingChanges, { settings, state }: IndexMetadata): SettingChanges {
  const mayChange = (key: string): boolean => {
    const mutability = indexCatalogue.mutability(key);
    return mutability === 'dynamic' || (mutability === 'static' && state === 'close');
  };
  const entries = Object.entries(changes);
  const patterns = entries.filter(([key]) => isWildcard(key)).map(([key]) => key);
  const resets = Object.keys(settings).filter((key) => matchesAnyWildcard(patterns, key) && mayChange(key));
  return Object.fromEntries([...resets.map((key) => [key, null]), ...entries.filter(([key]) => !isWildcard(key))]);
}
