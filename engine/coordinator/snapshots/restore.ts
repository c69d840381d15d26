import { SherdError } from '../../base/errors.ts';
import { isDataStream } from '../../cluster/metadata/lookup.ts';
import { type IndexSelection, resolveReaches } from '../../cluster/metadata/resolve.ts';
import { type RestoreStage, restoreStages } from '../../cluster/snapshots/in-use.ts';
import { snapshotMissing } from '../../cluster/snapshots/jobs.ts';
import { repositoryNamed } from '../../cluster/snapshots/repositories.ts';
import { type RestoreSnapshot, restoreError } from '../../cluster/snapshots/restore.ts';
import { type ClusterState, emptyState, FORMAT_VERSION, type IndexMetadata } from '../../cluster/state.ts';
import { CONTENTS, type SnapshotContents } from '../../repository/records.ts';
import type { NodeContext } from '../node-context.ts';

export interface RestoreRequest
  extends Pick<RestoreSnapshot, 'repository' | 'includeAliases' | 'settings' | 'ignoredSettings'> {
  readonly snapshot: string;
  readonly selection: IndexSelection;
  readonly includeGlobalState: boolean;
  /** Restores an index though the snapshot lacks some of its shards, which start empty. */
  readonly partial: boolean;
  readonly rename: (name: string) => string;
}

const BACKING_PREFIX = '.ds-';

/** Reads the snapshot, and works out what to ask of the master. */
export async function planRestore(node: NodeContext, request: RestoreRequest): Promise<RestoreSnapshot> {
  const { repository: name, rename, includeAliases, settings, ignoredSettings } = request;
  const stored = repositoryNamed(node.cluster.state, name);
  const repository = await node.repositories.open(stored);
  const summary = (await repository.catalogue()).snapshots.find((snapshot) => snapshot.name === request.snapshot);
  if (!summary) throw snapshotMissing(name, request.snapshot);
  if (summary.formatVersion > FORMAT_VERSION) {
    const reason = `snapshot [${name}:${summary.name}] has format version [${summary.formatVersion}], but this build reads only up to [${FORMAT_VERSION}]`;
    throw new SherdError('index_format_too_new_exception', reason);
  }
  const source = { repository: name, snapshot: { name: summary.name, uuid: summary.uuid } };
  const contents = await repository.read(CONTENTS, summary.contents);
  if (request.includeGlobalState && !contents.global) throw restoreError(source, 'the snapshot holds no global state');

  const reaches = resolveReaches(stateOf(contents), request.selection, node.clock.now());
  const chosen = new Set(reaches.map(({ index }) => index));
  const indices = contents.indices
    .filter(({ metadata }) => chosen.has(metadata))
    .map(({ metadata: saved, shards }) => {
      if (shards.includes(null) && !request.partial) {
        throw restoreError(source, `index [${saved.name}] wasn't fully snapshotted; [partial] restores what there is`);
      }
      return { name: renameIndex(saved.name, rename), saved, records: shards.map((shard) => shard?.record ?? null) };
    });
  const clash = Map.groupBy(indices, (index) => index.name)
    .values()
    .find((group) => group.length > 1);
  if (clash) {
    throw restoreError(
      source,
      `indices [${clash[0].saved.name}] and [${clash[1].saved.name}] are renamed into the same index [${clash[0].name}]`,
    );
  }
  const streams = new Set(reaches.map(({ holder }) => holder).filter(isDataStream));
  const dataStreams = Array.from(streams, (stream) => ({
    ...stream,
    name: rename(stream.name),
    indices: stream.indices.flatMap((backing) => indices.find(({ saved }) => saved.name === backing)?.name ?? []),
  }));
  const global = request.includeGlobalState ? contents.global : undefined;
  return {
    ...source,
    deletions: stored.deletions,
    indices,
    dataStreams,
    global,
    includeAliases,
    settings,
    ignoredSettings,
  };
}

/** Waits until each primary of the indices has started, has failed for good, or is gone with its index. */
export async function awaitRestore({ cluster }: NodeContext, plan: RestoreSnapshot): Promise<RestoreStage[]> {
  const stagesIn = (state: ClusterState): RestoreStage[] =>
    plan.indices.flatMap(({ name, records }) => {
      const index = state.indices.get(name);
      const isOurs = index?.restoreSource?.snapshot.uuid === plan.snapshot.uuid;
      return isOurs ? restoreStages(state, index) : records.map(() => 'failed' as const);
    });
  return stagesIn((await cluster.waitFor((state) => !stagesIn(state).includes('restoring'))) ?? cluster.state);
}

/** A pattern sees the name of a backing index as beginning with its stream's. */
function renameIndex(name: string, rename: RestoreRequest['rename']): string {
  return name.startsWith(BACKING_PREFIX) ? BACKING_PREFIX + rename(name.slice(BACKING_PREFIX.length)) : rename(name);
}

/** So that names resolve in a snapshot as they do in a cluster. */
function stateOf({ indices, dataStreams }: SnapshotContents): ClusterState {
  return {
    ...emptyState('', ''),
    indices: new Map<string, IndexMetadata>(indices.map(({ metadata }) => [metadata.name, metadata])),
    dataStreams: new Map(dataStreams.map((stream) => [stream.name, stream])),
  };
}
