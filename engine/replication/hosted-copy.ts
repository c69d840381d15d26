import { isError, reasonOf } from '../base/errors.ts';
import { hashLayoutOf } from '../cluster/metadata/hash-routing.ts';
import type { AssignedCopy, ShardId } from '../cluster/routing.ts';
import type { Shard } from '../cluster/shard-changes.ts';
import type { IndexMetadata } from '../cluster/state.ts';
import type { ShardCopy } from '../shard/copy.ts';
import { filesOf } from '../shard/manifest.ts';
import type { Serial } from '../shard/serial.ts';
import { type CopyReport, isRetryable } from './actions.ts';
import type { CopyDirectory } from './copy-directories.ts';
import { configOf } from './index-config.ts';
import { Inheritance } from './inheritance.ts';
import type { NodeServices } from './node-services.ts';
import { PrimaryRole } from './primary-role.ts';
import { RecoveryProgress } from './recovery-progress.ts';
import { copyNotHere, notPrimary, staleTerm } from './refusals.ts';
import { ReplicaRole } from './replica-role.ts';
import { restoreShard } from './restoration.ts';

/** What a cluster state says of a copy on this node. */
export interface Assignment {
  readonly index: IndexMetadata;
  readonly shard: Shard;
  readonly routing: AssignedCopy;
}

/** The life of one copy on this node: it opens, plays one role a term, and closes or fails. */
export class HostedCopy {
  readonly shardId: ShardId;
  readonly id: string;
  readonly #node: NodeServices;
  /** Shared with the copies that had the directory before, and will have it after. */
  readonly #steps: Serial;
  readonly #progress: RecoveryProgress;
  #assignment: Assignment;
  #open: { readonly copy: ShardCopy; readonly directory: CopyDirectory } | undefined;
  #role: PrimaryRole | ReplicaRole | undefined;
  /** The highest term that a state or a primary has told of. It need not be stored: a replica never outlives its node. */
  #term = 0;
  /** Settles once the copy has opened and, if the state makes it the primary, been promoted. */
  #ready: Promise<void>;
  #closed: Promise<void> | undefined;

  constructor(node: NodeServices, shardId: ShardId, assignment: Assignment, steps: Serial) {
    const { routing, shard } = assignment;
    this.shardId = shardId;
    this.id = routing.id;
    this.#node = node;
    this.#steps = steps;
    this.#assignment = assignment;
    const source = routing.source ?? 'existing';
    this.#progress = new RecoveryProgress(node.clock, source, source === 'peer' ? shard.copies[0].node : undefined);
    this.#ready = this.#step(() => this.#openFiles(routing));
    this.update(assignment);
  }

  get index(): IndexMetadata {
    return this.#assignment.index;
  }

  /** Once it has opened, and until it has closed. */
  get copy(): ShardCopy | undefined {
    return this.#open?.copy;
  }

  /** Of its segments; unknown until it has opened. */
  get bytes(): number | undefined {
    return this.copy && filesOf(this.copy.manifest).reduce((sum, { size }) => sum + size, 0);
  }

  /** Whether the assignment is still this copy's. One that has failed here starts anew if it is given another term. */
  continuesAs({ routing, shard }: Assignment): boolean {
    if (routing.id !== this.id) return false;
    return !this.#closed || routing.state !== 'initializing' || !routing.primary || shard.primaryTerm === this.#term;
  }

  update(assignment: Assignment): void {
    const { index, shard, routing } = assignment;
    const before = this.index;
    this.#assignment = assignment;
    if (this.#closed) return;
    if (configOf(index) !== configOf(before)) this.copy?.configure(configOf(index));
    if (shard.primaryTerm > this.#term) {
      this.#enterTerm(shard.primaryTerm);
      if (routing.primary) this.#ready = this.#step(() => this.#promote(shard.primaryTerm));
    } else if (this.#role instanceof PrimaryRole) {
      this.#role.update(shard);
      if (index.state === 'close' && before.state === 'open') void this.flushQuietly();
    }
  }

  /** The copy, if it shows all that a refresh has promised. */
  searchable(): ShardCopy {
    if (this.#closed || !this.#open || !this.#progress.done) throw copyNotHere(this.shardId);
    return this.#open.copy;
  }

  async asPrimary(): Promise<PrimaryRole> {
    await this.#ready;
    // Until it has started, the master may still put an empty primary in its place.
    if (this.#role instanceof PrimaryRole && this.#assignment.routing.state !== 'initializing') return this.#role;
    throw notPrimary(this.shardId);
  }

  /** Rule 2: runs the work for the primary of `term`, unless a later one is known before or after. */
  async asReplica<T>(term: number, work: (role: ReplicaRole) => T | Promise<T>): Promise<T> {
    if (!this.#open) await this.#ready;
    this.#fence(term);
    if (term > this.#term) this.#enterTerm(term);
    this.#role ??= this.#follow(term);
    if (!(this.#role instanceof ReplicaRole)) throw copyNotHere(this.shardId);
    try {
      return await work(this.#role);
    } finally {
      this.#fence(term);
    }
  }

  /** Leaves nothing to replay at the next start, if it can. */
  async flushQuietly(): Promise<void> {
    try {
      if (this.#role instanceof PrimaryRole) await this.#role.flush();
      else if (this.#role && this.#progress.done) await this.#role.flush();
    } catch (err) {
      this.#node.logger.debug({ err, ...this.shardId }, 'could not flush');
    }
  }

  report(withSegments: boolean): CopyReport {
    const copy = this.#closed ? undefined : this.copy;
    return {
      shardId: this.shardId,
      copyId: this.id,
      primary: this.#assignment.routing.primary,
      recovery: this.#progress.report(),
      stats: copy?.stats(),
      leases: copy?.leases,
      segments: withSegments ? copy?.segments() : undefined,
    };
  }

  /** Serves nothing from now on. Never rejects. */
  close(cause?: unknown): Promise<void> {
    this.#role?.end(cause);
    this.#role = undefined;
    this.#closed ??= this.#steps
      .run(() => this.copy?.close())
      .catch((err) => this.#node.logger.warn({ err, ...this.shardId }, 'could not close a copy cleanly'));
    return this.#closed;
  }

  #fence(term: number): void {
    if (term < this.#term) throw staleTerm(this.shardId, term, this.#term);
    if (this.#closed) throw copyNotHere(this.shardId);
  }

  #enterTerm(term: number): void {
    this.#role?.end();
    this.#role = undefined;
    this.#term = term;
  }

  async #openFiles({ source }: AssignedCopy): Promise<void> {
    const { directories } = this.#node;
    const stamp = directories.find(this.shardId)?.stamp;
    if (source === undefined) throw new Error('it is started, but this process never opened it');
    if (source === 'existing' && stamp?.copyId !== this.id) throw new Error('its files are not on this node');
    if (source === 'existing' && stamp?.corruption) throw new Error(stamp.corruption);
    if (source === 'empty' || (source === 'peer' && stamp?.corruption)) await directories.remove(this.shardId);
    try {
      await this.#openDirectory();
    } catch (err) {
      if (source !== 'peer' || !isError(err, 'corrupt_index_exception')) throw err;
      this.#node.logger.warn({ err, ...this.shardId }, 'discarding a corrupt copy, to rebuild it from the primary');
      await directories.remove(this.shardId);
      await this.#openDirectory();
    }
    if (source === 'empty') await this.#inherit();
    if (source === 'empty') await this.#claimDirectory();
  }

  /** A new primary of a shrunken, split or cloned index starts with its source's segments; of a restored one, with its snapshot's. */
  async #inherit(): Promise<void> {
    const { index, shard, routing } = this.#assignment;
    const { copy, shardId } = this;
    if (!copy || routing.unassigned?.reason === 'MANUAL_ALLOCATION') return;
    const isClosed = (): boolean => this.#closed !== undefined;
    const heir = {
      node: this.#node,
      index,
      shardId,
      term: shard.primaryTerm,
      copy,
      progress: this.#progress,
      isClosed,
    };
    if (index.restoreSource) await restoreShard(heir, index.restoreSource);
    else if (index.resizeSource) await new Inheritance(heir).takeFrom(index.resizeSource);
  }

  async #openDirectory(): Promise<void> {
    const { store, directories } = this.#node;
    const directory = directories.provide(this.shardId);
    const config = configOf(this.index);
    const onFailure = (error: Error): void => {
      if (this.#open) this.#fail(error);
    };
    const copy = await store.open({ directory: directory.path, shard: this.shardId.shard, config, onFailure });
    this.#open = { copy, directory };
    if (configOf(this.index) !== config) copy.configure(configOf(this.index));
  }

  async #claimDirectory(): Promise<void> {
    const directory = this.#open?.directory;
    if (!directory || directory.stamp?.copyId === this.id) return;
    await this.#node.directories.stamp(directory, { copyId: this.id });
  }

  #follow(term: number): ReplicaRole {
    if (!this.#open || (this.#assignment.routing.primary && term === this.#assignment.shard.primaryTerm)) {
      throw copyNotHere(this.shardId);
    }
    return new ReplicaRole({
      shardId: this.shardId,
      copy: this.#open.copy,
      term,
      steps: this.#steps,
      progress: this.#progress,
      throttle: this.#node.throttle,
      claimDirectory: () => this.#claimDirectory(),
      onRecovered: () => this.#progress.enter('done'),
    });
  }

  /** Rule 3. */
  async #promote(term: number): Promise<void> {
    const { copy, shardId, id: copyId } = this;
    if (!copy || term !== this.#term) return;
    const role = new PrimaryRole({ node: this.#node, shardId, copyId, term, copy }, this.#assignment.shard);
    this.#role = role;
    const replayed = copy.lastSeqNo - copy.manifest.seqNo;
    this.#progress.needs(filesOf(copy.manifest), []);
    this.#progress.expects(replayed);
    await role.begin();
    const { index, routing } = this.#assignment;
    const isSplit = routing.source === 'empty' && index.resizeSource && index.resizeSource.shards < index.shards.length;
    if (isSplit) await role.keepOwnDocuments(hashLayoutOf(index));
    this.#progress.recovered(replayed);
    this.#progress.enter('finalize');
    this.#announce(role).catch((error) => {
      // A deposed primary learns its fate from the next state.
      if (this.#role === role && !isRetryable(error)) this.#fail(error);
    });
  }

  async #announce(role: PrimaryRole): Promise<void> {
    if (!(await role.showReplayed())) return;
    this.#progress.enter('done');
    if (this.#assignment.routing.state !== 'initializing') return;
    const request = { shardId: this.shardId, primaryTerm: role.term, copyId: this.id };
    await this.#node.cluster.submit('startCopy', request, { masterTimeout: -1 });
  }

  #step(work: () => Promise<void>): Promise<void> {
    return this.#steps.run(() => (this.#closed ? undefined : work())).catch((error) => this.#fail(error));
  }

  /** Gives the copy up. Corruption is stamped on it, so that it is neither promoted nor built upon again. */
  #fail(err: unknown): void {
    if (this.#closed) return;
    const { cluster, directories, logger } = this.#node;
    const { shardId, id: copyId } = this;
    const reason = reasonOf(err);
    logger.error({ err, ...shardId, copyId }, 'a copy has failed');
    void this.close(err);
    const directory = directories.find(shardId);
    if (directory && isError(err, 'corrupt_index_exception')) {
      const stamp = { copyId: directory.stamp?.copyId ?? copyId, corruption: reason };
      directory.stamp = stamp;
      this.#steps
        .run(() => directories.stamp(directory, stamp))
        .catch((err) => logger.warn({ err, ...shardId }, 'could not mark a copy as corrupt'));
    }
    cluster
      .submit('failCopy', { shardId, copyId, reason }, { masterTimeout: -1 })
      .catch((err) => logger.debug({ err, ...shardId }, 'could not report a failed copy'));
  }
}
