import { sleep } from '../../engine/base/clock.ts';
import type { ErrorRecord } from '../../engine/base/errors.ts';
import { toErrorRecord } from '../../engine/base/errors.ts';
import type { SeededRandom } from '../../engine/base/testing/random.ts';
import { hashedShard } from '../../engine/cluster/metadata/hash-routing.ts';
import { type BulkResult, bulk } from '../../engine/coordinator/documents/bulk.ts';
import { multiGet } from '../../engine/coordinator/documents/multi-get.ts';
import type { RoutingContext } from '../../engine/coordinator/node-context.ts';
import { callPrimary } from '../../engine/coordinator/primary-call.ts';
import {
  flushShard,
  forceMergeShard,
  leaseShardLog,
  type RefreshPolicy,
  refreshShard,
} from '../../engine/replication/actions.ts';
import type { FoundDocument, WriteItem } from '../../engine/shard/documents.ts';
import { DocumentHistory, type Write } from './history.ts';
import type { Rules } from './rules.ts';
import { INDEX, type World } from './world.ts';

const CONTENDED_IDS = ['a', 'b', 'c', 'd', 'e', 'f'];
/** A client goes on with its next request after this long; the answer still counts if it comes. */
const PATIENCE = 2_000;

export function valueIn({ source }: FoundDocument): string {
  return JSON.parse(Buffer.from(source ?? []).toString()).value;
}

/** Clients that write, update, delete and read through any node, and keep a record of what they are told. */
export class Workload {
  readonly histories = new Map<string, DocumentHistory>();
  /** Of whole requests, and of items for any reason but a conflict. */
  readonly failures: ErrorRecord[] = [];
  acknowledged = 0;
  readonly #world: World;
  readonly #rules: Rules;
  readonly #random: SeededRandom;
  readonly #revisions = new Map<string, { ifSeqNo: number; ifPrimaryTerm: number }>();
  readonly #leased = new Set<number>();
  #events = 0;
  #isStopped = false;

  constructor(world: World, rules: Rules) {
    this.#world = world;
    this.#rules = rules;
    this.#random = world.random.fork();
  }

  /** Until stopped. */
  async runClient(meanPause: number): Promise<void> {
    const { clock, machines } = this.#world;
    while (!this.#isStopped) {
      const { process, node } = this.#random.pick(machines);
      if (process.isRunning && node.cluster.state.version > 0) {
        const answered = new AbortController();
        void this.#request(node).finally(() => answered.abort());
        await sleep(clock, PATIENCE, answered.signal);
      }
      await sleep(clock, -meanPause * Math.log(1 - this.#random.fraction()));
    }
  }

  stop(): void {
    this.#isStopped = true;
  }

  /** In real time. */
  async read(node: RoutingContext, ids: readonly string[]): Promise<void> {
    const began = this.#events++;
    const results = await multiGet(
      node,
      ids.map((id) => ({ target: INDEX, id })),
    );
    for (const [at, { result }] of results.entries()) {
      const id = ids[at];
      if (result.error) {
        this.failures.push(result.error);
        continue;
      }
      const seen = result.found ? { value: valueIn(result), seqNo: result.seqNo } : undefined;
      this.#world.note(`read ${id}: ${seen ? `${seen.value} at ${seen.seqNo}` : 'not found'}`);
      this.#historyOf(id).reads.push({ began, ended: this.#events++, seen });
      if (result.found) this.#learn(id, result.primaryTerm, result.seqNo);
    }
  }

  #request(node: RoutingContext): Promise<unknown> {
    const random = this.#random;
    const draw = random.fraction();
    if (draw < 0.7) return this.#write(node);
    if (draw < 0.89) return this.read(node, [random.pick(CONTENDED_IDS)]);
    return this.#maintain(node).catch((error) => this.failures.push(toErrorRecord(error)));
  }

  async #write(node: RoutingContext): Promise<void> {
    const random = this.#random;
    const ids = new Set(Array.from({ length: random.integer(1, 3) }, () => random.pick(CONTENDED_IDS)));
    const writes = [...ids].map((id) => this.#compose(id));
    const refresh = random.pick<RefreshPolicy>(['true', 'wait_for', ...Array(8).fill('false')]);
    const items = writes.map(({ item }) => ({ target: INDEX, write: item }));
    const results = await bulk(node, items, { refresh, timeout: 20_000 });
    for (const [at, { item, write }] of writes.entries())
      this.#record(item.id, write, results[at], refresh !== 'false');
  }

  #compose(contendedId: string): { item: WriteItem; write: Write } {
    const random = this.#random;
    const began = this.#events++;
    const value = `v${began}`;
    // Now and then a field is new, so that the write needs a commit of the mapping.
    const source = Buffer.from(JSON.stringify({ value, ...(random.chance(0.03) && { [value]: began }) }));
    const id = contendedId;
    const item = random.pick<WriteItem>([
      { action: 'index', id, source },
      { action: 'index', id, source, ...this.#revisions.get(id) },
      { action: 'update', id, doc: source, docAsUpsert: true },
      { action: 'delete', id },
      { action: 'index', id: `generated-${began}`, source, generatedId: true },
    ]);
    const write = {
      began,
      ended: Infinity,
      value: item.action === 'delete' ? undefined : value,
      ifSeqNo: item.ifSeqNo,
    };
    this.#historyOf(item.id).writes.push(write);
    return { item, write };
  }

  #record(id: string, write: Write, result: BulkResult, isRefreshed: boolean): void {
    const outcome = result.error
      ? result.error.reason
      : `${result.written.seqNo} in term ${result.written.primaryTerm}`;
    this.#world.note(`write ${id} = ${write.value} (shard ${this.#shardOf(id)}): ${outcome}`);
    if (result.error && result.error.type !== 'version_conflict_engine_exception') {
      this.failures.push(result.error);
      return;
    }
    write.ended = this.#events++;
    write.isRefused = result.error !== undefined;
    if (result.error) return;
    const { primaryTerm, seqNo } = result.written;
    write.seqNo = seqNo;
    this.acknowledged++;
    this.#learn(id, primaryTerm, seqNo);
    if (write.value === undefined) this.#revisions.delete(id);
    if (isRefreshed) this.#rules.refreshed(this.#shardOf(id), seqNo);
  }

  #learn(id: string, ifPrimaryTerm: number, ifSeqNo: number): void {
    this.#revisions.set(id, { ifSeqNo, ifPrimaryTerm });
    this.#rules.acknowledged(this.#shardOf(id), ifPrimaryTerm, ifSeqNo);
  }

  async #maintain(node: RoutingContext): Promise<unknown> {
    const random = this.#random;
    const shardId = this.#world.shardId(this.#shardOf(random.pick(CONTENDED_IDS)));
    if (random.chance(0.3)) {
      const seqNo = this.#rules.lastAcknowledged(shardId.shard);
      await callPrimary(node, refreshShard, { shardId });
      return this.#rules.refreshed(shardId.shard, seqNo);
    }
    if (random.chance(0.6)) return callPrimary(node, flushShard, { shardId });
    if (random.chance(0.7) || this.#leased.has(shardId.shard)) {
      return callPrimary(node, forceMergeShard, { shardId, maxSegments: 1 });
    }
    this.#leased.add(shardId.shard);
    const fromSeqNo = await callPrimary(node, leaseShardLog, { shardId, holder: 'feed', fromSeqNo: 'next' });
    return this.#rules.leased(shardId.shard, fromSeqNo ?? Infinity);
  }

  #historyOf(id: string): DocumentHistory {
    return this.histories.getOrInsertComputed(id, () => new DocumentHistory(id));
  }

  #shardOf(id: string): number {
    const index = this.#world.state.indices.get(INDEX);
    return index ? hashedShard(index, id, undefined) : 0;
  }
}
