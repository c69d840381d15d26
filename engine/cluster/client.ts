import type { Clock, Timer } from '../base/clock.ts';
import { fromErrorRecord, SherdError } from '../base/errors.ts';
import type { Logger } from '../base/logger.ts';
import type { Command, CommandType, RequestOf, ResultOf } from './commands.ts';
import { applyDiff, type StateDiff } from './diff.ts';
import type { ConnectToMaster, MasterMessage, MasterStatus, NodeMessage } from './link.ts';
import { MasterConnection } from './master-connection.ts';
import type { NodeStamp } from './node-stamp.ts';
import type { NodeReport } from './report.ts';
import { reportInterval } from './settings.ts';
import { type ClusterNode, type ClusterState, emptyState, settingsOf } from './state.ts';

export interface ClusterClientOptions {
  readonly node: ClusterNode;
  readonly clusterName: string;
  /** The cluster that the data directory belongs to. It is stamped before the first state is applied. */
  readonly stamp: Omit<NodeStamp, 'nodeId'>;
  readonly connect: ConnectToMaster;
  /** Called at each join, before each `failCopy`, and every `cluster.info.update.interval`. */
  readonly report: () => NodeReport;
  readonly clock: Clock;
  readonly logger: Logger;
}

export interface WaitOptions {
  /** Milliseconds; without it, or with -1, there is no limit. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
}

export interface SubmitOptions {
  /** How many milliseconds to wait for a master before failing with 503: 30 s by default, -1 for ever. */
  readonly masterTimeout?: number;
  /** How many milliseconds to wait for the other nodes to apply the result. By default they are not waited for. */
  readonly ackTimeout?: number;
}

export interface Submitted<Result> {
  readonly result: Result;
  /** Every node has applied the result. */
  readonly acknowledged: boolean;
}

export type StateListener = (state: ClusterState, previous: ClusterState) => void;

/** What requests see of the cluster, and how they change it. */
export type ClusterView = Pick<
  ClusterClient,
  'node' | 'state' | 'hasMaster' | 'subscribe' | 'waitFor' | 'submit' | 'inspect'
>;

interface Pending {
  readonly message: (floor: number) => NodeMessage;
  readonly settle: (outcome: Submitted<unknown> | SherdError) => void;
}

const DEFAULT_MASTER_TIMEOUT = 30_000;
const SHORTEST_REPORT_INTERVAL = 100;

/** A node's view of the cluster, and its way to change it. */
export class ClusterClient {
  readonly node: ClusterNode;
  readonly #options: ClusterClientOptions;
  readonly #connection: MasterConnection;
  readonly #listeners = new Set<StateListener>();
  readonly #stopped = new AbortController();
  /** By sequence number, in ascending order. */
  readonly #pending = new Map<number, Pending>();
  #nextSequence = 1;
  #state: ClusterState;
  #reportTimer: Timer | undefined;

  constructor(options: ClusterClientOptions) {
    const { node, clusterName, stamp, report } = options;
    this.node = node;
    this.#options = options;
    this.#state = emptyState(clusterName, stamp.clusterId ?? '_na_');
    this.#connection = new MasterConnection(options, {
      greeting: () => ({ type: 'join', node, clusterName, clusterId: stamp.clusterId, report: report() }),
      joined: () => {
        for (const pending of this.#pending.values()) this.#send(pending);
      },
      message: (message) => this.#receive(message),
    });
  }

  /** Empty, with version 0, until the node has joined. It stays as it is while there is no master. */
  get state(): ClusterState {
    return this.#state;
  }

  get hasMaster(): boolean {
    return this.#connection.joined;
  }

  /** Resolves once the first state is applied, however long that takes. Rejects if the master refuses this node. */
  start(): Promise<void> {
    return this.#connection.open();
  }

  /** Leaves the cluster. Whatever waits for a state or an answer fails with `node_closed_exception`. */
  stop(): void {
    const closed = new SherdError('node_closed_exception', `node [${this.node.name}] is closing`);
    this.#connection.close(closed);
    this.#reportTimer?.cancel();
    this.#stopped.abort(closed);
    for (const pending of this.#pending.values()) pending.settle(closed);
  }

  /** Listeners run in the order in which they subscribed. Returns the way to unsubscribe. */
  subscribe(listener: StateListener): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** The first state, the current one included, that meets the condition; none if the time runs out. */
  async waitFor(
    condition: (state: ClusterState) => boolean,
    { timeout = -1, signal }: WaitOptions = {},
  ): Promise<ClusterState | undefined> {
    if (condition(this.#state)) return this.#state;
    const aborted = AbortSignal.any(signal ? [signal, this.#stopped.signal] : [this.#stopped.signal]);
    aborted.throwIfAborted();
    const { promise, resolve, reject } = Promise.withResolvers<ClusterState | undefined>();
    const abort = (): void => reject(aborted.reason);
    const timer = timeout < 0 ? undefined : this.#options.clock.after(timeout, () => resolve(undefined));
    const unsubscribe = this.subscribe((state) => {
      try {
        if (condition(state)) resolve(state);
      } catch (error) {
        reject(error);
      }
    });
    aborted.addEventListener('abort', abort);
    try {
      return await promise;
    } finally {
      aborted.removeEventListener('abort', abort);
      timer?.cancel();
      unsubscribe();
    }
  }

  /**
   * Resolves once `state` shows the result. The command is sent again to each new master, and applies once. After
   * `master_not_discovered_exception` it may or may not have applied.
   */
  submit<Type extends CommandType>(
    type: Type,
    request: RequestOf<Type>,
    { masterTimeout = DEFAULT_MASTER_TIMEOUT, ackTimeout = 0 }: SubmitOptions = {},
  ): Promise<Submitted<ResultOf<Type>>> {
    // The master is about to look for another primary, and must know whether this copy can still be one.
    if (type === 'failCopy') this.sendReport();
    const command: Command = { type, request };
    return this.#request(masterTimeout, ackTimeout, (sequence, floor) => ({
      type: 'submit',
      sequence,
      floor,
      command,
      ackTimeout,
    }));
  }

  /** Asks the master what is not in the state. By the time of the answer, `state` is as new as the master's. */
  async inspect({ masterTimeout = DEFAULT_MASTER_TIMEOUT }: SubmitOptions = {}): Promise<MasterStatus> {
    return (await this.#request<MasterStatus>(masterTimeout, 0, (sequence) => ({ type: 'inspect', sequence }))).result;
  }

  /** Tells the master of this node's disk now, and not only at the next interval. */
  sendReport(): void {
    this.#reportTimer?.cancel();
    if (this.#stopped.signal.aborted) return;
    const interval = Math.max(reportInterval.get(settingsOf(this.#state)), SHORTEST_REPORT_INTERVAL);
    this.#reportTimer = this.#options.clock.after(interval, () => this.sendReport());
    try {
      if (this.hasMaster) this.#connection.send({ type: 'report', report: this.#options.report() });
    } catch (err) {
      this.#options.logger.warn({ err }, 'could not report on the data directory');
    }
  }

  #request<Result>(
    masterTimeout: number,
    ackTimeout: number,
    message: (sequence: number, floor: number) => NodeMessage,
  ): Promise<Submitted<Result>> {
    return new Promise((resolve, reject) => {
      this.#stopped.signal.throwIfAborted();
      const { clock } = this.#options;
      const sequence = this.#nextSequence++;
      let timer: Timer | undefined;
      const settle: Pending['settle'] = (outcome) => {
        timer?.cancel();
        this.#pending.delete(sequence);
        if (outcome instanceof SherdError) reject(outcome);
        else resolve(outcome as Submitted<Result>);
      };
      const giveUp = (): void =>
        settle(new SherdError('master_not_discovered_exception', `no master answered within [${masterTimeout}ms]`));
      // A master that is there gets time to commit, and to hear from the other nodes.
      const expire = (): void => {
        if (!this.hasMaster) giveUp();
        else if (ackTimeout >= 0) timer = clock.after(ackTimeout + DEFAULT_MASTER_TIMEOUT, giveUp);
      };
      if (masterTimeout >= 0) timer = clock.after(masterTimeout, expire);
      const pending: Pending = { settle, message: (floor) => message(sequence, floor) };
      this.#pending.set(sequence, pending);
      if (this.hasMaster) this.#send(pending);
    });
  }

  #send(pending: Pending): void {
    const [floor] = this.#pending.keys();
    this.#connection.send(pending.message(floor));
  }

  #receive(message: MasterMessage): void {
    if (message.type === 'state') this.#apply(message.diff);
    if (message.type !== 'answer') return;
    const { sequence, answer, acknowledged } = message;
    const outcome = 'error' in answer ? fromErrorRecord(answer.error) : { result: answer.result, acknowledged };
    this.#pending.get(sequence)?.settle(outcome);
  }

  #apply(diff: StateDiff): void {
    const previous = this.#state;
    const state = applyDiff(previous, diff);
    if (state.version < previous.version) {
      throw new Error(`the master is at version [${state.version}], behind this node's [${previous.version}]`);
    }
    this.#state = state;
    for (const listener of [...this.#listeners]) {
      try {
        listener(state, previous);
      } catch (err) {
        this.#options.logger.error({ err, version: state.version }, 'a listener failed to apply the cluster state');
      }
    }
    this.#connection.send({ type: 'applied', version: state.version });
    const intervalChanged = reportInterval.get(settingsOf(state)) !== reportInterval.get(settingsOf(previous));
    if (!this.#reportTimer || intervalChanged) this.sendReport();
  }
}
