import { sleep } from '../base/clock.ts';
import { illegalArgument, isError, SherdError } from '../base/errors.ts';
import type { HashLayout } from '../base/routing-hash.ts';
import { checkBlocks } from '../cluster/metadata/blocks.ts';
import { isActive, targetOf, withoutTargets } from '../cluster/routing.ts';
import type { Shard } from '../cluster/shard-changes.ts';
import type { Checkpoint, ForceMergeOptions, Leases, Primary, PrimaryHooks } from '../shard/copy.ts';
import type { GetResult } from '../shard/documents.ts';
import type {
  CopyCounts,
  LeaseRequest,
  ShardGetRequest,
  ShardRequest,
  ShardWriteReply,
  ShardWriteRequest,
} from './actions.ts';
import { type ChangePage, type ChangesRequest, pageOf, startOf } from './change-log.ts';
import { checkReindexes, fencedOff, isOvertaken, requireState } from './fence-check.ts';
import type { Leadership } from './follower.ts';
import { handOver } from './hand-over.ts';
import { expireLeases, feedHolder, isFeedHolder } from './lease-terms.ts';
import { notPrimary, shardName } from './refusals.ts';
import { ReplicationGroup } from './replication-group.ts';
import { WriteGate } from './write-gate.ts';

const RETRY_DELAY = 1_000;

/** A copy as the primary of one term. Whatever is cut off by the end of the term fails with a retryable error. */
export class PrimaryRole {
  readonly #leader: Leadership;
  readonly #ended = new AbortController();
  readonly #group: ReplicationGroup;
  readonly #gate = new WriteGate(this.#ended.signal);
  #shard: Shard;
  #primary: Primary | undefined;
  #isHandingOver = false;
  #expiry: Promise<void> | undefined;

  constructor(leader: Omit<Leadership, 'signal'>, shard: Shard) {
    this.#leader = { ...leader, signal: this.#ended.signal };
    this.#shard = shard;
    this.#group = new ReplicationGroup(this.#leader, (error) => this.end(error));
  }

  get term(): number {
    return this.#leader.term;
  }

  /** Replays the log, and takes up the other copies. Requests may come once this has resolved. */
  async begin(): Promise<void> {
    const primary = await this.#leader.copy.promote(this.term, this.#hooks());
    if (this.#ended.signal.aborted) return primary.demote();
    this.#primary = primary;
    this.update(this.#shard);
    this.#watchLeases();
  }

  /** Shows what was replayed, however long the other copies or the master take. False if the term ends first. */
  showReplayed(): Promise<boolean> {
    return this.#persist('show the replayed operations', (primary) => primary.refresh());
  }

  /** With a state of this term. */
  update(shard: Shard): void {
    this.#shard = shard;
    if (!this.#primary) return;
    this.#group.update(shard);
    if (!this.#isHandingOver && this.#successor() !== undefined) void this.#handOver();
  }

  end(cause?: unknown): void {
    this.#primary?.demote();
    this.#primary = undefined;
    this.#ended.abort(notPrimary(this.#leader.shardId, cause));
  }

  /** Rules 1, 6 and 11. The shipment that carries a write also confirms the term, so only a no-op pays for that. */
  write(request: ShardWriteRequest, activeCopies: number | 'all'): Promise<ShardWriteReply> {
    return this.#serve(async (primary) => {
      const before = this.#requireActive(activeCopies);
      const delay = this.#group.writeDelay;
      if (delay > 0) await sleep(this.#leader.node.clock, delay, this.#ended.signal);
      const { results, seqNo } = await this.#gate.pass(async () => {
        // Checked at the gate, so that `settle` leaves no write that came before a block still on its way.
        const { state } = this.#leader.node.cluster;
        // Past a fence, no items are sent on: that gives an earlier attempt's answer, or rules any attempt out.
        const isLate = isOvertaken(state, request);
        if (!isLate) checkBlocks(state, state.indices.get(this.#leader.shardId.index), 'write');
        if (!isLate) checkReindexes(state, request);
        const round = this.#group.beginRound();
        const answer = await primary.write(isLate ? { ...request, items: [] } : request);
        await this.#group.awaitHeld(answer.seqNo, round);
        return answer;
      });
      if (results.length < request.items.length) throw fencedOff(request);
      if (request.refresh === 'true') await primary.refresh();
      const forcedRefresh =
        request.refresh === 'wait_for' ? await primary.awaitVisible(seqNo) : request.refresh === 'true';
      return { results, forcedRefresh, copies: this.#counts(before) };
    });
  }

  /** Rule 11. */
  get(request: ShardGetRequest): Promise<GetResult[]> {
    const { items, refresh } = request;
    return this.#serve(async (primary) => {
      if (isOvertaken(this.#leader.node.cluster.state, request)) throw fencedOff(request);
      const round = this.#group.beginRound();
      this.#group.shipLog(round);
      if (refresh) await primary.refresh();
      const { results, seqNo } = await primary.get(items);
      await this.#group.awaitHeld(seqNo, round);
      return results;
    });
  }

  /** For the shards that are made from this one: lets the writes under way end, and shows them all. */
  settle(): Promise<Checkpoint> {
    return this.#serve(async (primary) => {
      await this.#drain();
      await primary.refresh();
      const pin = this.#leader.copy.pin();
      try {
        return pin.checkpoint();
      } finally {
        pin.release();
      }
    });
  }

  seal(request: ShardRequest, drain: boolean): Promise<number> {
    return this.#serve(async (primary) => {
      const { node, copy } = this.#leader;
      requireState(node.cluster.state, request);
      if (drain) await this.#drain();
      await Promise.all([primary.refresh(), this.#group.awaitHeld(copy.lastSeqNo, this.#group.beginRound())]);
      return copy.manifest.seqNo;
    });
  }

  /** Rules 4 and 11. */
  changes(request: ChangesRequest): Promise<ChangePage> {
    return this.#serve(async (primary) => {
      const { node, shardId, copy } = this.#leader;
      if (copy.manifest.term < this.term) await primary.refresh();
      const start = startOf(copy, request);
      const page = pageOf(copy, start, request);
      const holder = feedHolder(node.cluster.state.indices.get(shardId.index)?.settings ?? {}, node.clock.now());
      const isUnleased = request.retain && start < (copy.leases.get(holder) ?? Infinity);
      const leased = isUnleased && this.#setLeases(new Map(copy.leases).set(holder, start));
      await Promise.all([leased, copy.sync(), this.#group.awaitHeld(page.next - 1, this.#group.beginRound())]);
      return page;
    });
  }

  /** After a split. It is flushed at once, as no log could bring these deletes back. */
  keepOwnDocuments(layout: HashLayout): Promise<void> {
    return this.#serve(async (primary) => {
      await primary.keepOwnDocuments(layout);
      await primary.flush();
    });
  }

  /** Rule 6. A deposed primary has nothing new to show, and must not answer as if there were nothing. */
  refresh(): Promise<CopyCounts> {
    return this.#onAllCopies(async (primary) => {
      await Promise.all([this.#group.awaitHeld(-1, this.#group.beginRound()), primary.refresh()]);
    });
  }

  flush(): Promise<CopyCounts> {
    return this.#onAllCopies(async (primary) => {
      await primary.flush();
      await this.#group.flush();
    });
  }

  forceMerge({ maxSegments, onlyExpungeDeletes, flush = true }: ForceMergeOptions): Promise<CopyCounts> {
    return this.#onAllCopies(async (primary) => {
      await primary.forceMerge({ maxSegments, onlyExpungeDeletes, flush });
      if (flush) await this.#group.flush();
    });
  }

  /** Rule 10: resolves once every in-sync copy has made the change durable. */
  lease({ holder, fromSeqNo }: Omit<LeaseRequest, keyof ShardRequest>): Promise<number | undefined> {
    return this.#serve(async (primary) => {
      const { copy, shardId } = this.#leader;
      // Until then, another copy may show a later manifest than this one, and have trimmed its log up to it.
      if (copy.manifest.term < this.term) await primary.refresh();
      const leases = new Map(copy.leases);
      const kept = this.#keptFrom();
      const start = fromSeqNo === 'next' ? (leases.get(holder) ?? copy.manifest.seqNo + 1) : fromSeqNo;
      if (start === undefined) leases.delete(holder);
      else if (start >= kept) leases.set(holder, start);
      else
        throw illegalArgument(`the log of ${shardName(shardId)} is kept only from [${kept}] on, not from [${start}]`);
      await this.#setLeases(leases);
      return start;
    });
  }

  async #setLeases(leases: Leases): Promise<void> {
    const saved = this.#leader.copy.setLeases(leases);
    this.#watchLeases();
    await Promise.all([saved, this.#group.awaitHeld(-1, this.#group.beginRound())]);
  }

  /** Every copy still has its log past the primary's manifest, and past any lease but the feed's, which reach further back. */
  #keptFrom(): number {
    const { copy } = this.#leader;
    const assured = copy.leases.entries().flatMap(([holder, seqNo]) => (isFeedHolder(holder) ? [] : [seqNo]));
    return Math.max(Math.min(copy.manifest.seqNo + 1, ...assured), copy.firstSeqNo);
  }

  #watchLeases(): void {
    this.#expiry ??= expireLeases(this.#leader, (holder) => this.lease({ holder })).finally(() => {
      this.#expiry = undefined;
    });
  }

  #drain(): Promise<void> {
    const release = this.#gate.hold();
    return this.#gate.drained().finally(release);
  }

  #hooks(): PrimaryHooks {
    const group = this.#group;
    const { node, shardId } = this.#leader;
    return {
      logged: (batch) => group.shipBatch(batch),
      awaitHeld: (seqNo) => group.awaitHeld(seqNo),
      published: (manifest) => group.awaitShown(manifest),
      copyMerged: (files) => group.copyMerged(files),
      async commitMapping(mapping) {
        await node.cluster.submit('putDynamicMapping', { index: shardId.index, uuid: shardId.uuid, mapping });
      },
    };
  }

  async #serve<T>(work: (primary: Primary) => Promise<T>): Promise<T> {
    if (!this.#primary) throw notPrimary(this.#leader.shardId);
    try {
      return await work(this.#primary);
    } catch (error) {
      this.#ended.signal.throwIfAborted();
      throw error;
    }
  }

  #onAllCopies(work: (primary: Primary) => Promise<void>): Promise<CopyCounts> {
    return this.#serve(async (primary) => {
      const before = this.#counts();
      await work(primary);
      return this.#counts(before);
    });
  }

  /** A copy that was active `before` and is no longer has failed. */
  #counts(before?: CopyCounts): CopyCounts {
    const copies = withoutTargets(this.#shard.copies);
    const successful = copies.filter(isActive).length;
    const failed = Math.max(Math.min(before?.successful ?? 0, copies.length) - successful, 0);
    return { total: copies.length, successful, failed };
  }

  #requireActive(activeCopies: number | 'all'): CopyCounts {
    const counts = this.#counts();
    const needed = activeCopies === 'all' ? counts.total : activeCopies;
    if (counts.successful >= needed) return counts;
    const shortage = `shard count of [${String(activeCopies).toUpperCase()}] (have ${counts.successful}, needed ${needed})`;
    const reason = `${shardName(this.#leader.shardId)} Not enough active copies to meet ${shortage}.`;
    throw new SherdError('unavailable_shards_exception', reason);
  }

  #successor(): string | undefined {
    const { copies } = this.#shard;
    const target = targetOf(copies, copies[0]);
    return target?.state === 'started' ? target.id : undefined;
  }

  async #handOver(): Promise<void> {
    this.#isHandingOver = true;
    await this.#persist('hand over', async (primary) => {
      for (let id = this.#successor(); id !== undefined && this.#primary; id = this.#successor()) {
        await handOver(this.#leader, primary, this.#gate, id);
      }
      this.#isHandingOver = false;
    });
  }

  /** Tries until the work is done, and tells whether that was before the end of the term. */
  async #persist(purpose: string, work: (primary: Primary) => Promise<void>): Promise<boolean> {
    const { node, shardId, signal } = this.#leader;
    while (this.#primary) {
      try {
        await work(this.#primary);
        break;
      } catch (err) {
        if (isError(err, 'stale_primary_term_exception')) this.end(err);
        if (!signal.aborted) node.logger.warn({ err, ...shardId }, `could not ${purpose} yet`);
      }
      await sleep(node.clock, RETRY_DELAY, signal);
    }
    return this.#primary !== undefined;
  }
}
