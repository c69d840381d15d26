import type { Clock } from '../../base/clock.ts';
import { type JsonOutput, parseJson, stringifyJson } from '../../base/json.ts';
import type { LoggedBatch } from '../copy.ts';
import type { Revision, WriteResult } from '../documents.ts';
import { operationsOf, readBatchHeader } from './batch.ts';
import type { TermStart } from './lineage.ts';
import { decodeOutcomes } from './outcomes.ts';

/** Longer than a coordinator goes on retrying once the shard can answer. */
const RECEIPT_MILLISECONDS = 120_000;
const MAX_RECEIPT_BYTES = 8 * 2 ** 20;
const RECEIPT_OVERHEAD_BYTES = 160;

export interface Receipt {
  readonly requestId: string;
  readonly term: number;
  readonly firstSeqNo: number;
  readonly lastSeqNo: number;
  readonly outcomes: string;
}

interface Tombstone extends Revision {
  readonly id: string;
  readonly time: number;
}

interface Saved {
  readonly terms: TermStart[];
  readonly receipts: Receipt[];
  readonly tombstones: Tombstone[];
}

/**
 * What a copy remembers of its log, trimmed or not: where each term began, how recent requests were answered, and which
 * ids were recently deleted. Replicas keep it too, so that a promoted one answers a retry as its predecessor did.
 */
export class History {
  readonly #clock: Clock;
  #terms: TermStart[] = [];
  /** In order of age. */
  readonly #receipts = new Map<string, { receipt: Receipt; learnedAt: number }>();
  #tombstones: Tombstone[] = [];
  readonly #lastTombstones = new Map<string, Tombstone>();
  #receiptBytes = 0;

  constructor(clock: Clock, saved?: Uint8Array) {
    this.#clock = clock;
    if (!saved) return;
    const { terms, receipts, tombstones } = parseJson(saved) as unknown as Saved;
    this.#terms = terms;
    for (const receipt of receipts) this.remember(receipt);
    for (const tombstone of tombstones) this.#bury(tombstone);
  }

  get terms(): readonly TermStart[] {
    return this.#terms;
  }

  get hasTombstones(): boolean {
    return this.#tombstones.length > 0;
  }

  get canExpire(): boolean {
    return this.#receipts.size + this.#tombstones.length > 0;
  }

  record(batch: LoggedBatch): void {
    const { term, firstSeqNo, lastSeqNo } = batch;
    const { requestId, outcomes, deletes, time } = readBatchHeader(batch);
    if (this.#terms.at(-1)?.term !== term) this.#terms = [...this.#terms, { term, firstSeqNo }];
    this.remember({ requestId, term, firstSeqNo, lastSeqNo, outcomes });
    if (deletes === 0) return;
    for (const [at, { id, version, source }] of operationsOf(batch).entries()) {
      if (!source) this.#bury({ id, version, seqNo: firstSeqNo + at, primaryTerm: term, time });
    }
  }

  remember(receipt: Receipt): void {
    this.#forget(receipt.requestId);
    this.#receipts.set(receipt.requestId, { receipt, learnedAt: this.#clock.elapsed() });
    this.#receiptBytes += weigh(receipt);
    // A quarter goes at a time, because finding a map's oldest entry costs as much as those deleted before it.
    if (this.#receiptBytes > MAX_RECEIPT_BYTES) this.#expireReceipts(0.75 * MAX_RECEIPT_BYTES);
  }

  answerTo(requestId: string, term: number): WriteResult[] | undefined {
    const receipt = this.#receipts.get(requestId)?.receipt;
    // An answer that logged nothing may come from a primary that was already deposed, so it lasts only for its term.
    if (!receipt || (receipt.lastSeqNo < receipt.firstSeqNo && receipt.term !== term)) return undefined;
    return decodeOutcomes(receipt.outcomes, receipt.term, receipt.firstSeqNo);
  }

  /** The id's last delete, if it is recent. The id may have been indexed again since. */
  tombstone(id: string, lifetime: number): Revision | undefined {
    const tombstone = this.#lastTombstones.get(id);
    return tombstone && this.#clock.now() - tombstone.time < lifetime ? tombstone : undefined;
  }

  expire(tombstoneLifetime: number): void {
    this.#expireReceipts(MAX_RECEIPT_BYTES);
    const now = this.#clock.now();
    const kept = this.#tombstones.filter(({ time }) => now - time < tombstoneLifetime);
    this.#tombstones = [];
    this.#lastTombstones.clear();
    for (const tombstone of kept) this.#bury(tombstone);
  }

  /** What the constructor takes to stand where this stood at `seqNo`. */
  save(seqNo: number): Uint8Array {
    const saved: Saved = {
      terms: this.#terms.filter(({ firstSeqNo }) => firstSeqNo <= seqNo),
      receipts: [...this.#receipts.values()].map(({ receipt }) => receipt).filter((one) => one.lastSeqNo <= seqNo),
      tombstones: this.#tombstones.filter((tombstone) => tombstone.seqNo <= seqNo),
    };
    return Buffer.from(stringifyJson(saved as unknown as JsonOutput));
  }

  #bury(tombstone: Tombstone): void {
    this.#tombstones.push(tombstone);
    this.#lastTombstones.set(tombstone.id, tombstone);
  }

  #expireReceipts(maxBytes: number): void {
    const oldest = this.#clock.elapsed() - RECEIPT_MILLISECONDS;
    for (const [requestId, { learnedAt }] of this.#receipts) {
      if (learnedAt > oldest && (this.#receiptBytes <= maxBytes || this.#receipts.size === 1)) break;
      this.#forget(requestId);
    }
  }

  #forget(requestId: string): void {
    const known = this.#receipts.get(requestId);
    if (!known) return;
    this.#receipts.delete(requestId);
    this.#receiptBytes -= weigh(known.receipt);
  }
}

/** The saved history of a copy that remembers only where its terms began. */
export function historyOf(terms: readonly TermStart[]): Uint8Array {
  return Buffer.from(JSON.stringify({ terms: [...terms], receipts: [], tombstones: [] } satisfies Saved));
}

function weigh({ requestId, outcomes }: Receipt): number {
  return RECEIPT_OVERHEAD_BYTES + requestId.length + outcomes.length;
}
