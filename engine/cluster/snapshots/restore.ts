import { SherdError } from '../../base/errors.ts';
import type { Settings } from '../../base/setting.ts';
import { matchesAnyWildcard } from '../../base/wildcard.ts';
import type { CommandContext } from '../command.ts';
import { checkAliases } from '../metadata/alias-rules.ts';
import { checkBlocks } from '../metadata/blocks.ts';
import { addIndex, buildIndex } from '../metadata/create-index.ts';
import { withStream } from '../metadata/data-streams.ts';
import type { DataStream } from '../metadata/entries.ts';
import { kindOfName } from '../metadata/lookup.ts';
import { validateIndexName } from '../metadata/names.ts';
import { indexCatalogue } from '../metadata/setting-catalogue.ts';
import { movedTo, PRIVATE_INDEX_SETTINGS, PROVIDED_NAME } from '../metadata/settings.ts';
import { applySettingChanges, filterSettings, type SettingChanges } from '../metadata/settings-json.ts';
import { readOnlyAllowDelete } from '../settings.ts';
import { type ClusterState, type IndexMetadata, withoutIndex } from '../state.ts';
import type { RestoreSource, SnapshotId } from './entries.ts';
import { type GlobalState, withGlobalState } from './global-state.ts';
import { checkNotInSnapshot } from './in-use.ts';
import { concurrentSnapshot } from './jobs.ts';
import { repositoryNamed } from './repositories.ts';

export interface IndexToRestore extends Pick<RestoreSource, 'records'> {
  readonly name: string;
  readonly saved: IndexMetadata;
}

export interface RestoreSnapshot {
  readonly repository: string;
  /** The repository's count from before the snapshot was read. */
  readonly deletions: number;
  readonly snapshot: SnapshotId;
  readonly indices: readonly IndexToRestore[];
  /** Under their new names. */
  readonly dataStreams: readonly DataStream[];
  readonly global: GlobalState | undefined;
  readonly includeAliases: boolean;
  readonly settings: SettingChanges;
  readonly ignoredSettings: readonly string[];
}

/** Makes the indices in one commit, each with a new uuid. Their primaries then fetch their files as they start. */
export function restoreSnapshot(state: ClusterState, request: RestoreSnapshot, context: CommandContext): ClusterState {
  const { repository, snapshot, global } = request;
  checkBlocks(state, undefined, 'metadata_write');
  const isDoomed = state.snapshotJobs
    .values()
    .some((job) => job.kind === 'delete' && job.snapshots.some(({ uuid }) => uuid === snapshot.uuid));
  if (isDoomed || repositoryNamed(state, repository).deletions !== request.deletions) {
    throw concurrentSnapshot(repository, snapshot.name, 'cannot restore while snapshots are being deleted');
  }
  let next = state;
  for (const { name } of request.indices) next = withRoomFor(next, name, request, context.now);
  for (const index of request.indices)
    next = addIndex(next, rebuild(index, state.indices.get(index.name), request, context));
  for (const stream of request.dataStreams) {
    validateIndexName(stream.name);
    const kind = kindOfName(next, stream.name);
    if (kind) throw restoreError(request, `cannot restore data stream [${stream.name}], as a ${kind} has that name`);
    next = withStream(next, request.includeAliases ? stream : { ...stream, aliases: new Map() });
    checkAliases(next, stream.aliases.keys());
  }
  // Last, since its settings may block the changes above.
  return global ? withGlobalState(next, global) : next;
}

export function restoreError(
  { repository, snapshot }: Pick<RestoreSnapshot, 'repository' | 'snapshot'>,
  problem: string,
): SherdError {
  return new SherdError('snapshot_restore_exception', `[${repository}:${snapshot.name}/${snapshot.uuid}] ${problem}`);
}

/** A closed index gives way to the restored one. */
function withRoomFor(state: ClusterState, name: string, request: RestoreSnapshot, now: number): ClusterState {
  const existing = state.indices.get(name);
  if (!existing) return state;
  if (existing.state === 'open') {
    throw restoreError(
      request,
      `cannot restore index [${name}] because an open index with same name already exists in the cluster. Close or delete that index, or restore under another name with [rename_pattern] and [rename_replacement]`,
    );
  }
  checkBlocks(state, existing, 'delete_index');
  checkNotInSnapshot(state, existing);
  return withoutIndex(state, existing, now);
}

function rebuild(
  { name, saved, records }: IndexToRestore,
  replaced: IndexMetadata | undefined,
  request: RestoreSnapshot,
  context: CommandContext,
): IndexMetadata {
  validateIndexName(name);
  if (replaced && records.includes(null)) {
    throw restoreError(request, `cannot restore partial index [${name}] because such index already exists`);
  }
  const definition = { settings: restoredSettings(saved, request), mappings: saved.mapping, aliases: new Map() };
  const built = buildIndex(name, definition, context);
  // Documents keep the terms that wrote them. Going on from the highest means that no old `if_seq_no` can match anew.
  const primaryTerm = Math.max(...[...saved.shards, ...(replaced?.shards ?? [])].map((shard) => shard.primaryTerm));
  return {
    ...built,
    settings: { ...built.settings, [PROVIDED_NAME]: name === saved.name ? saved.settings[PROVIDED_NAME] : name },
    aliases: request.includeAliases ? saved.aliases : (replaced?.aliases ?? new Map()),
    routingShards: saved.routingShards,
    shards: built.shards.map((shard) => ({ ...shard, primaryTerm })),
    rollovers: saved.rollovers,
    lifecycle: saved.lifecycle,
    restoreSource: { repository: request.repository, snapshot: request.snapshot, index: saved.name, records },
  };
}

/** The segments come back as they are, so whatever shaped or placed them must stay. */
function restoredSettings({ settings, flooded }: IndexMetadata, request: RestoreSnapshot): Settings {
  const { settings: changes, ignoredSettings } = request;
  indexCatalogue.validate(changes);
  const isFinal = (key: string): boolean => indexCatalogue.mutability(key) === 'final';
  const fixed = [...Object.keys(changes), ...ignoredSettings.filter((key) => indexCatalogue.has(key))].find(isFinal);
  if (fixed !== undefined) throw restoreError(request, `cannot modify setting [${fixed}] on restore`);
  const dropped = [...PRIVATE_INDEX_SETTINGS, movedTo.key, ...(flooded ? [readOnlyAllowDelete.key] : [])];
  const isIgnored = (key: string): boolean =>
    matchesAnyWildcard(ignoredSettings, key) && !(indexCatalogue.has(key) && isFinal(key));
  return applySettingChanges(
    filterSettings(settings, (key) => !dropped.includes(key) && !isIgnored(key)),
    changes,
  );
}
