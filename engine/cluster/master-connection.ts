import type { Clock, Timer } from '../base/clock.ts';
import { fromErrorRecord, reasonOf } from '../base/errors.ts';
import type { Logger } from '../base/logger.ts';
import {
  type ConnectToMaster,
  HEARTBEAT_MILLIS,
  type Join,
  type Link,
  type MasterMessage,
  type NodeMessage,
  SILENT_HEARTBEATS,
} from './link.ts';
import type { NodeStamp } from './node-stamp.ts';

interface Options {
  readonly connect: ConnectToMaster;
  readonly stamp: Omit<NodeStamp, 'nodeId'>;
  readonly clock: Clock;
  readonly logger: Logger;
}

interface Events {
  greeting(): Join;
  /** The first state of a new link has been applied. */
  joined(): void;
  /** If this throws, the link is given up, and the next one starts from a whole state. */
  message(message: MasterMessage): void;
}

const FIRST_RETRY_MILLIS = 25;
const LONGEST_RETRY_MILLIS = 500;

/** Keeps a node joined to whichever master there is: it dials, watches for silence, and dials again. */
export class MasterConnection {
  readonly #options: Options;
  readonly #events: Events;
  readonly #firstJoin = Promise.withResolvers<void>();
  #link: Link<NodeMessage> | undefined;
  #timer: Timer | undefined;
  #joined = false;
  #everJoined = false;
  #silentBeats = 0;
  #failures = 0;

  constructor(options: Options, events: Events) {
    this.#options = options;
    this.#events = events;
    // A node may be stopped before anyone waits for it to join.
    this.#firstJoin.promise.catch(() => {});
  }

  get joined(): boolean {
    return this.#joined;
  }

  open(): Promise<void> {
    this.#dial();
    return this.#firstJoin.promise;
  }

  close(reason: Error): void {
    this.send({ type: 'leaving' });
    this.#hangUp();
    this.#firstJoin.reject(reason);
  }

  send(message: NodeMessage): void {
    this.#link?.send(message);
  }

  #dial(): void {
    const link = this.#options.connect({
      message: (message) => this.#guard(link, () => this.#receive(link, message)),
      closed: (reason) => this.#guard(link, () => this.#redial(reason)),
    });
    this.#link = link;
    this.#silentBeats = 0;
    this.#timer = this.#options.clock.after(HEARTBEAT_MILLIS, () => this.#beat());
    this.#guard(link, () => link.send(this.#events.greeting()));
  }

  #guard(link: Link<NodeMessage>, action: () => void): void {
    try {
      if (link === this.#link) action();
    } catch (error) {
      this.#redial(reasonOf(error));
    }
  }

  #receive(link: Link<NodeMessage>, message: MasterMessage): void {
    this.#silentBeats = 0;
    if (message.type === 'refused') {
      const error = fromErrorRecord(message.error);
      // A node that is serving goes on serving, and hopes for its own master.
      if (this.#everJoined) throw error;
      this.close(error);
    } else if (message.type === 'welcome') {
      this.#options.stamp.joined(message.clusterId).then(
        () => this.#guard(link, () => link.send(this.#events.greeting())),
        (error) => this.#guard(link, () => this.#redial(reasonOf(error))),
      );
    } else {
      this.#events.message(message);
      if (message.type === 'state' && !this.#joined && link === this.#link) this.#join();
    }
  }

  #join(): void {
    this.#joined = true;
    this.#everJoined = true;
    this.#failures = 0;
    this.#options.logger.debug({}, 'joined the master');
    this.#events.joined();
    this.#firstJoin.resolve();
  }

  // Silence is counted in beats and not in time, so a process that was paused does not blame the other end for it.
  #beat(): void {
    if (++this.#silentBeats > SILENT_HEARTBEATS) {
      this.#redial('the master is silent');
      return;
    }
    this.send({ type: 'heartbeat' });
    this.#timer = this.#options.clock.after(HEARTBEAT_MILLIS, () => this.#beat());
  }

  #redial(reason: string): void {
    const delay = Math.min(FIRST_RETRY_MILLIS * 2 ** this.#failures, LONGEST_RETRY_MILLIS);
    if (this.#joined) this.#options.logger.warn({ reason }, 'lost the master');
    else if (this.#failures % 20 === 5) this.#options.logger.warn({ reason }, 'waiting for a master');
    this.#failures++;
    this.send({ type: 'redialling' });
    this.#hangUp();
    this.#timer = this.#options.clock.after(delay, () => this.#dial());
  }

  #hangUp(): void {
    this.#timer?.cancel();
    this.#link?.close();
    this.#link = undefined;
    this.#joined = false;
  }
}
