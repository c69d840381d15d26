import { sleep } from '../base/clock.ts';
import { isError, SherdError } from '../base/errors.ts';
import type { AssignedCopy, ShardId } from '../cluster/routing.ts';
import { isRetryable } from './actions.ts';
import type { NodeServices } from './node-services.ts';
import type { ReplicaAction } from './replica-actions.ts';

export interface LineListener {
  /** Calls have failed for so long that the copy should go. They are tried again all the same. */
  unreachable(error: unknown): void;
  /** The copy knows of a later term. */
  deposed(error: unknown): void;
}

const CALL_TIMEOUT = 5_000;
/** For a call that makes the copy sync whole files. */
export const SLOW_CALL_TIMEOUT = 60_000;
const FIRST_BACKOFF = 10;
const LONGEST_BACKOFF = 500;
/** A copy is unreachable once a call has failed this often, and over this many milliseconds. */
const PATIENCE = { failures: 2, milliseconds: 1_000 };

/** A primary's calls to one other copy in one term. Each is repeated until it is answered, or the line is closed. */
export class ReplicaLine {
  readonly #node: NodeServices;
  readonly #shardId: ShardId;
  readonly #term: number;
  readonly #target: AssignedCopy;
  readonly #listener: LineListener;
  readonly #closed = new AbortController();
  #stuckCalls = 0;

  constructor(node: NodeServices, shardId: ShardId, term: number, target: AssignedCopy, listener: LineListener) {
    this.#node = node;
    this.#shardId = shardId;
    this.#term = term;
    this.#target = target;
    this.#listener = listener;
  }

  get signal(): AbortSignal {
    return this.#closed.signal;
  }

  get isWorking(): boolean {
    return this.#stuckCalls === 0 && !this.signal.aborted;
  }

  close(): void {
    this.#closed.abort();
  }

  async call<Body, Reply>(action: ReplicaAction<Body, Reply>, body: Body, timeout = CALL_TIMEOUT): Promise<Reply> {
    const { clock } = this.#node;
    const began = clock.elapsed();
    let isStuck = false;
    try {
      for (let failures = 1; ; failures++) {
        try {
          return await this.#send(action, body, timeout);
        } catch (error) {
          this.signal.throwIfAborted();
          if (isError(error, 'stale_primary_term_exception')) this.#listener.deposed(error);
          if (this.signal.aborted || !isRetryable(error)) throw error;
          if (!isStuck && failures >= PATIENCE.failures && clock.elapsed() - began >= PATIENCE.milliseconds) {
            isStuck = true;
            this.#stuckCalls++;
            this.#listener.unreachable(error);
          }
        }
        await sleep(clock, Math.min(FIRST_BACKOFF * 2 ** (failures - 1), LONGEST_BACKOFF), this.signal);
      }
    } finally {
      if (isStuck) this.#stuckCalls--;
    }
  }

  async #send<Body, Reply>(action: ReplicaAction<Body, Reply>, body: Body, timeout: number): Promise<Reply> {
    const { signal } = this;
    signal.throwIfAborted();
    const { cluster, transport } = this.#node;
    const { nodes, version: stateVersion } = cluster.state;
    const peer = nodes.get(this.#target.node);
    if (!peer) throw new SherdError('node_not_connected_exception', `node [${this.#target.node}] has left`);
    const request = { shardId: this.#shardId, stateVersion, copyId: this.#target.id, term: this.#term, body };
    const reply = await transport.send(peer, action, request, { timeout, signal });
    signal.throwIfAborted();
    return reply;
  }
}
