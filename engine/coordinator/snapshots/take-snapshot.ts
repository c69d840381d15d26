import { sleep } from '../../base/clock.ts';
import { indexNotFound, isError, reasonOf, SherdError } from '../../base/errors.ts';
import { Limiter } from '../../base/limiter.ts';
import { SHERD_VERSION } from '../../base/version.ts';
import { copiesOf, isActive, type ShardId } from '../../cluster/routing.ts';
import type { CreateJob } from '../../cluster/snapshots/entries.ts';
import { globalStateOf } from '../../cluster/snapshots/global-state.ts';
import { nameInUse } from '../../cluster/snapshots/jobs.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { isRetryable } from '../../replication/actions.ts';
import {
  CONTENTS,
  type SavedIndex,
  type SavedShard,
  type ShardFailure,
  type SnapshotContents,
  type SnapshotSummary,
} from '../../repository/records.ts';
import type { Catalogue, Repository } from '../../repository/repository.ts';
import { callWhileMember } from '../member-call.ts';
import type { NodeContext } from '../node-context.ts';
import { uploadShard } from './shard-upload.ts';

const MAX_ATTEMPTS = 3;
const SHARDS_AT_ONCE = 64;
const RETRY_DELAY = 250;
/** How long in all a shard may be without a primary that answers or is opening, before the snapshot goes on without it. */
const PRIMARY_WAIT = 60_000;

/** It may be run again after any failure, on any node: nothing counts until the catalogue names it. */
export async function takeSnapshot(
  node: NodeContext,
  repository: Repository,
  job: CreateJob,
  signal: AbortSignal,
): Promise<SnapshotSummary> {
  for (let attempts = 0; ; attempts++) {
    const base = await repository.catalogue();
    const namesake = base.snapshots.find(({ name }) => name === job.name);
    if (namesake?.uuid === job.id) return namesake;
    if (namesake) throw nameInUse(job.repository, job.name);
    if (attempts === MAX_ATTEMPTS) throw repository.contended();
    // Asked after the catalogue was read, so a deletion that calls this snapshot off is either seen here or wins there.
    await node.cluster.submit('claimSnapshotJob', { id: job.id, runner: job.runner }, { masterTimeout: -1 });
    const summary = await new Attempt(node, repository, job, signal).store(base);
    signal.throwIfAborted();
    if (await repository.commit(base, [...base.snapshots, summary])) return summary;
  }
}

/** Writes all the files of a snapshot. */
class Attempt {
  readonly #node: NodeContext;
  readonly #repository: Repository;
  readonly #job: CreateJob;
  readonly #signal: AbortSignal;
  readonly #failures: ShardFailure[] = [];
  readonly #turns = new Limiter(SHARDS_AT_ONCE);

  constructor(node: NodeContext, repository: Repository, job: CreateJob, signal: AbortSignal) {
    this.#node = node;
    this.#repository = repository;
    this.#job = job;
    this.#signal = signal;
  }

  async store(base: Catalogue): Promise<SnapshotSummary> {
    const { cluster, clock, newId } = this.#node;
    const { id: uuid, name, indices, includeGlobalState, metadata, policy, queuedAt } = this.#job;
    const previous = await this.#latestOfEachIndex(base);
    const saved = await Promise.all(indices.map((index) => this.#saveIndex(index, previous.get(index.uuid))));
    this.#signal.throwIfAborted();
    const contents = this.#contents(cluster.state, saved.flat());
    const key = `contents/${newId()}`;
    await this.#repository.write(CONTENTS, key, contents);
    const shards = indices.reduce((sum, index) => sum + index.shards, 0);
    const failures = this.#failures;
    return {
      ...{ uuid, name, includeGlobalState, metadata, policy, shards, failures },
      state: failures.length === 0 ? 'SUCCESS' : failures.length < shards ? 'PARTIAL' : 'FAILED',
      indices: contents.indices.map((index) => index.metadata.name),
      dataStreams: contents.dataStreams.map((stream) => stream.name),
      startedAt: queuedAt,
      endedAt: Math.max(clock.now(), queuedAt),
      sherdVersion: SHERD_VERSION,
      formatVersion: cluster.state.formatVersion,
      contents: key,
    };
  }

  /** By uuid. A damaged snapshot is passed over: it must not stand in the way of a new one. */
  async #latestOfEachIndex({ snapshots }: Catalogue): Promise<Map<string, SavedIndex>> {
    const latest = new Set(
      this.#job.indices.map(({ name }) => snapshots.findLast(({ indices }) => indices.includes(name))),
    );
    const found = new Map<string, SavedIndex>();
    for (const { contents } of snapshots.filter((snapshot) => latest.has(snapshot))) {
      try {
        for (const index of (await this.#repository.read(CONTENTS, contents)).indices)
          found.set(index.metadata.uuid, index);
      } catch (error) {
        if (!isError(error, 'corrupt_index_exception')) throw error;
      }
    }
    return found;
  }

  /** The metadata is taken after the shards, as a mapping only grows. An index that was deleted meanwhile gives none. */
  async #saveIndex(
    { name, uuid, shards: count }: CreateJob['indices'][number],
    previous?: SavedIndex,
  ): Promise<SavedIndex[]> {
    const ids = Array.from({ length: count }, (_, shard) => ({ index: name, uuid, shard }));
    const shards = await Promise.all(
      ids.map((shardId) =>
        this.#turns
          .run(() => this.#saveShard(shardId, previous?.shards[shardId.shard]?.record))
          .catch((error) => {
            this.#failures.push({ shardId, reason: reasonOf(error) });
            return null;
          }),
      ),
    );
    const metadata = this.#node.cluster.state.indices.get(name);
    if (metadata?.uuid === uuid) return [{ metadata, shards }];
    for (const shardId of ids)
      if (shards[shardId.shard]) this.#failures.push({ shardId, reason: 'the index was deleted' });
    return [];
  }

  /** Follows the primary through moves and failovers. */
  async #saveShard(shardId: ShardId, previous: string | undefined): Promise<SavedShard> {
    const node = this.#node;
    const signal = this.#signal;
    const request = { job: this.#job.id, repository: this.#repository.definition, shardId, previous };
    let failure: unknown = new SherdError('unavailable_shards_exception', 'primary shard is not allocated');
    for (let waited = 0; waited < PRIMARY_WAIT; ) {
      signal.throwIfAborted();
      const primary = copiesOf(node.cluster.state, shardId)?.[0];
      if (!primary) throw indexNotFound(shardId.index);
      if (primary.state === 'unassigned' && this.#job.partial) break;
      try {
        if (isActive(primary)) {
          const { saved, stateVersion } = await callWhileMember(node, primary.node, uploadShard, request, { signal });
          await node.cluster.waitFor(({ version }) => version >= stateVersion, { signal });
          return saved;
        }
      } catch (error) {
        if (!isRetryable(error)) throw error;
        failure = error;
      }
      if (primary.state !== 'initializing') waited += RETRY_DELAY;
      await sleep(node.clock, RETRY_DELAY, signal);
    }
    throw failure;
  }

  /** A data stream may have rolled over since the snapshot began; it is saved with the indices that were. */
  #contents(state: ClusterState, indices: readonly SavedIndex[]): SnapshotContents {
    const names = new Set(indices.map(({ metadata }) => metadata.name));
    const dataStreams = this.#job.dataStreams
      .flatMap((name) => state.dataStreams.get(name) ?? [])
      .map((stream) => ({ ...stream, indices: stream.indices.filter((name) => names.has(name)) }))
      .filter((stream) => stream.indices.length > 0);
    return { indices, dataStreams, global: this.#job.includeGlobalState ? globalStateOf(state) : undefined };
  }
}
