import type { Clock, Timer } from '../base/clock.ts';
import { illegalArgument, SherdError, toErrorRecord } from '../base/errors.ts';
import type { Logger } from '../base/logger.ts';
import { apply, type CommandType, type RequestOf, type ResultOf } from './commands.ts';
import { type Change, Committer } from './committer.ts';
import { diffStates } from './diff.ts';
import {
  HEARTBEAT_MILLIS,
  type Join,
  type Link,
  type LinkListener,
  type MasterMessage,
  type NodeMessage,
  SILENT_HEARTBEATS,
  type Submit,
} from './link.ts';
import { allApply, Member } from './member.ts';
import { checkJoin, withNode, withoutNode } from './membership.ts';
import { applyOnce } from './receipts.ts';
import type { NodeReports } from './report.ts';
import { type ClusterState, emptyState, FORMAT_VERSION } from './state.ts';
import type { StateStore } from './state-store.ts';

export interface MasterOptions {
  readonly clusterName: string;
  readonly store: StateStore;
  readonly clock: Clock;
  readonly newId: () => string;
  readonly logger: Logger;
  /** How many milliseconds the nodes of the stored state have to find this master before they count as lost. */
  readonly rejoinGrace?: number;
  /** Another master has committed. This one has stopped, and cannot be started again. */
  readonly onDeposed?: () => void;
}

const DEFAULT_REJOIN_GRACE = 10_000;
const REDIAL_HEARTBEATS = 2;
const STOPPED = 'it was stopped';

/** Keeps one cluster's state: admits nodes, applies their commands, commits, and only then tells them. */
export class Master {
  readonly #options: MasterOptions;
  /** By node id. */
  readonly #members = new Map<string, Member>();
  /** The nodes that are in the state but not connected, each with the heartbeats that it has left to rejoin. */
  readonly #expected = new Map<string, number>();
  readonly #listeners = new Set<(state: ClusterState, previous: ClusterState) => void>();
  #committer: Committer | undefined;
  #heartbeat: Timer | undefined;
  #stopped = false;

  constructor(options: MasterOptions) {
    this.#options = options;
  }

  /** The last state committed. */
  get state(): ClusterState {
    return this.#office.state;
  }

  get reports(): NodeReports {
    return new Map([...this.#members].map(([id, { report }]) => [id, report]));
  }

  /** Takes office by committing a higher epoch, after which no earlier master can commit. */
  async start(): Promise<void> {
    const { store, clusterName, newId, rejoinGrace = DEFAULT_REJOIN_GRACE } = this.#options;
    while (!this.#stopped && !this.#committer) {
      const stored = await store.load();
      if (stored) checkStored(stored, clusterName);
      const base = stored ?? emptyState(clusterName, newId());
      const state = { ...base, epoch: base.epoch + 1, version: base.version + 1 };
      if (!(await store.commit(stored, state)) || this.#stopped) continue;
      this.#committer = new Committer(state, this.#options, {
        reports: () => this.reports,
        committed: (next, previous) => this.#publish(next, previous),
        deposed: () => this.#stepDown(),
      });
      for (const id of state.nodes.keys()) this.#expected.set(id, Math.ceil(rejoinGrace / HEARTBEAT_MILLIS));
      this.#beat();
    }
  }

  /** Leaves the state as it is: the nodes keep their copies, and look for the next master. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#heartbeat?.cancel();
    for (const member of this.#members.values()) member.disconnect();
    this.#members.clear();
    await this.#committer?.stop();
  }

  subscribe(listener: (state: ClusterState, previous: ClusterState) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  /** For the process that hosts the master. A command that changes nothing commits nothing. */
  async submit<Type extends CommandType>(type: Type, request: RequestOf<Type>): Promise<ResultOf<Type>> {
    return this.change(type, (state, context) => apply(state, { type, request }, context));
  }

  /** As `submit`, for a pure change that is not in the table, such as several commands that must commit together. */
  async change<Result>(source: string, change: Change<Result>): Promise<Result> {
    return this.#office.run(source, change);
  }

  /** Serves one node's link. */
  accept(link: Link<MasterMessage>): LinkListener<NodeMessage> {
    let member: Member | undefined;
    return {
      message: (message) => {
        if (this.#stopped || !this.#committer) link.close();
        else if (message.type === 'join') member ??= this.#admit(link, message);
        else if (member && this.#isCurrent(member)) this.#receive(member, message);
      },
      closed: (reason) => member && this.#lose(member, reason),
    };
  }

  get #office(): Committer {
    if (this.#committer) return this.#committer;
    throw new SherdError('master_not_discovered_exception', 'this master has not taken office');
  }

  #isCurrent(member: Member): boolean {
    return this.#members.get(member.node.id) === member;
  }

  #admit(link: Link<MasterMessage>, join: Join): Member | undefined {
    const { node } = join;
    try {
      checkJoin(this.state, join);
    } catch (err) {
      this.#options.logger.warn({ err }, 'refused a node');
      link.send({ type: 'refused', error: toErrorRecord(err) });
      link.close();
      return undefined;
    }
    if (join.clusterId === undefined) {
      link.send({ type: 'welcome', clusterId: this.state.clusterId });
      return undefined;
    }
    const holder = this.#members.get(node.id);
    // If that one has just died, its link breaks or falls silent, and a later attempt of this one gets in.
    if (holder && holder.node.incarnation !== node.incarnation && holder.silentBeats <= REDIAL_HEARTBEATS) {
      this.#options.logger.warn({ node: node.name, id: node.id }, 'a live node has this id; was its data copied?');
      link.close();
      return undefined;
    }
    holder?.disconnect();
    const member = new Member(node, link, join.report);
    this.#members.set(node.id, member);
    this.#expected.delete(node.id);
    this.#office
      .run(`node-join[${node.name}]`, (state, { now }) => ({ state: withNode(state, node, now), result: undefined }))
      .then(
        () => {
          this.#options.logger.info({ node: node.name, id: node.id }, 'node joined');
          member.following = true;
          link.send({ type: 'state', diff: diffStates(undefined, this.state) });
        },
        () => this.#lose(member, 'its join was not committed'),
      );
    return member;
  }

  #receive(member: Member, message: Exclude<NodeMessage, Join>): void {
    member.silentBeats = 0;
    if (message.type === 'applied') member.applied(message.version);
    else if (message.type === 'submit') void this.#answer(member, message);
    else if (message.type === 'leaving') this.#lose(member, STOPPED);
    else if (message.type === 'redialling') {
      this.#disconnect(member);
      this.#expected.set(member.node.id, REDIAL_HEARTBEATS);
    } else if (message.type === 'report') {
      member.report = message.report;
      this.#office.reallocate();
    } else if (message.type === 'inspect') {
      const result = { reports: this.reports, pendingTasks: this.#office.pendingTasks };
      member.link.send({ type: 'answer', sequence: message.sequence, answer: { result }, acknowledged: true });
    }
  }

  async #answer(member: Member, submit: Submit): Promise<void> {
    const { sequence, command, ackTimeout } = submit;
    try {
      const answer = await this.#office.run(command.type, (state, context) =>
        applyOnce(state, member.node, submit, context),
      );
      // The sender needs no waiting for: its answer travels behind the state.
      const others = [...this.#members.values()].filter((other) => other !== member);
      const timeout = 'error' in answer ? 0 : ackTimeout;
      const acknowledged = await allApply(others, this.state.version, this.#options.clock, timeout);
      member.link.send({ type: 'answer', sequence, answer, acknowledged });
    } catch (error) {
      member.link.send({ type: 'answer', sequence, answer: { error: toErrorRecord(error) }, acknowledged: false });
    }
  }

  #publish(state: ClusterState, previous: ClusterState): void {
    const message = { type: 'state', diff: diffStates(previous, state) } as const;
    for (const { following, link } of this.#members.values()) if (following) link.send(message);
    for (const listener of [...this.#listeners]) {
      try {
        listener(state, previous);
      } catch (err) {
        this.#options.logger.error({ err }, 'a listener of the master failed');
      }
    }
  }

  #beat(): void {
    this.#heartbeat = this.#options.clock.after(HEARTBEAT_MILLIS, () => this.#beat());
    for (const member of [...this.#members.values()]) {
      if (++member.silentBeats > SILENT_HEARTBEATS) this.#lose(member, 'it is silent');
      else member.link.send({ type: 'heartbeat' });
    }
    for (const [id, beats] of this.#expected) {
      if (beats > 0) this.#expected.set(id, beats - 1);
      else this.#remove(id, 'it did not rejoin');
    }
  }

  #lose(member: Member, reason: string): void {
    if (!this.#isCurrent(member)) return;
    this.#disconnect(member);
    this.#remove(member.node.id, reason);
  }

  #disconnect(member: Member): void {
    this.#members.delete(member.node.id);
    member.disconnect();
  }

  #remove(id: string, reason: string): void {
    this.#expected.delete(id);
    this.#options.logger[reason === STOPPED ? 'info' : 'warn'](
      { node: this.state.nodes.get(id)?.name, id, reason },
      'node left',
    );
    this.#office
      .run(`node-left[${id}]`, (state, { now }) => ({
        state: this.#members.has(id) ? state : withoutNode(state, id, reason, now),
        result: undefined,
      }))
      // Only a master that has stopped fails here, and the next one misses the node by itself.
      .catch(() => {});
  }

  #stepDown(): void {
    this.#options.logger.warn({ epoch: this.state.epoch }, 'another master has taken over');
    void this.stop();
    this.#options.onDeposed?.();
  }
}

function checkStored({ clusterName, formatVersion }: ClusterState, expectedName: string): void {
  if (clusterName !== expectedName) {
    throw illegalArgument(`the stored state is that of cluster [${clusterName}], not of [${expectedName}]`);
  }
  if (formatVersion <= FORMAT_VERSION) return;
  throw new SherdError(
    'index_format_too_new_exception',
    `the cluster writes format version [${formatVersion}], but this build supports only up to [${FORMAT_VERSION}]`,
  );
}
