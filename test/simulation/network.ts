import { fromErrorRecord, toErrorRecord } from '../../engine/base/errors.ts';
import type { SeededRandom } from '../../engine/base/testing/random.ts';
import type { SimulatedClock } from '../../engine/base/testing/simulated-clock.ts';
import type { AcceptNode, Link, LinkListener, MasterMessage, NodeMessage } from '../../engine/cluster/link.ts';
import { decodePayload, encodePayload } from '../../engine/transport/grpc/payload.ts';
import { LocalTransport, notConnected } from '../../engine/transport/local-transport.ts';
import type { Peer } from '../../engine/transport/transport.ts';
import type { SimulatedProcess } from './process.ts';

/** The chance, for each message between nodes, of each mishap. */
export interface Weather {
  readonly drop: number;
  readonly repeat: number;
  readonly stall: number;
}

export const CALM: Weather = { drop: 0, repeat: 0, stall: 0 };

/** Stands between a call's arrival and its handler. */
export type Interceptor = (
  call: { name: string; request: unknown; to: string },
  serve: () => Promise<unknown>,
) => unknown;

const LONGEST_STALL = 7_000;
const RETRANSMISSION_DELAY = 200;
/** How long a stream that loses messages in silence takes to miss a ping, and break. */
const KEEPALIVE = 15_000;

function overTheWire<T>(value: T): () => T {
  const payload = encodePayload(value);
  return () => decodePayload(Buffer.from(payload));
}

/** Processes are addressed by name. Calls may be lost, late and repeated; a link to the master keeps its order. */
export class Network {
  weather = CALM;
  intercept: Interceptor = (_call, serve) => serve();
  readonly #clock: SimulatedClock;
  readonly #random: SeededRandom;
  readonly #transports = new Map<string, SimulatedTransport>();
  readonly #cuts = new Set<(from: string, to: string) => boolean>();
  #countdown: { calls: number; resolve(): void } | undefined;

  constructor(clock: SimulatedClock, random: SeededRandom) {
    this.#clock = clock;
    this.#random = random;
  }

  /** Silently loses what travels in the directions for which `severs` is true. Returns the way to heal it. */
  cut(severs: (from: string, to: string) => boolean): () => void {
    this.#cuts.add(severs);
    return () => this.#cuts.delete(severs);
  }

  isolate(name: string): () => void {
    return this.cut((from, to) => from === name || to === name);
  }

  /** Resolves as the last of so many more calls between nodes is sent. */
  afterCalls(calls: number): Promise<void> {
    return new Promise((resolve) => {
      this.#countdown = { calls, resolve };
    });
  }

  attach(process: SimulatedProcess, id: string): SimulatedTransport {
    const transport = new SimulatedTransport(this, process, id);
    this.#transports.set(process.name, transport);
    return transport;
  }

  call(caller: SimulatedProcess, to: Peer, name: string, request: unknown): Promise<unknown> {
    if (this.#countdown && --this.#countdown.calls === 0) this.#countdown.resolve();
    const callee = this.#transports.get(to.address);
    return new Promise((resolve, reject) => {
      const expire = (): void => void caller.after(KEEPALIVE, () => reject(notConnected(to, 'it missed a ping')));
      const lost = (isNoticed: boolean): void => (isNoticed ? reset() : expire());
      const answer = (settle: () => void, ifLost = lost): void =>
        this.#carry(to.address, caller, () => caller.run(settle), ifLost);
      const reset = (): void => answer(() => reject(notConnected(to, 'the connection was reset')), expire);
      if (!callee?.process.isAlive || callee.local.id !== to.id) return reset();
      const { process } = callee;
      const copy = overTheWire(request);
      const serve = async (): Promise<void> => {
        try {
          const call = { name, request: copy(), to: to.address };
          const reply = overTheWire(await this.intercept(call, () => callee.serve(name, call.request)));
          answer(() => resolve(reply()));
        } catch (error) {
          answer(() => reject(fromErrorRecord(toErrorRecord(error))));
        }
        process.mourners.delete(reset);
      };
      process.mourners.add(reset);
      this.#carry(caller.name, process, () => process.run(serve), lost);
    });
  }

  link(
    node: SimulatedProcess,
    listener: LinkListener<MasterMessage>,
    master: SimulatedProcess,
    accept: AcceptNode,
  ): Link<NodeMessage> {
    const toNode = this.#pipe(master, node, () => listener);
    if (!master.isAlive) {
      toNode.close();
      return { send() {}, close() {} };
    }
    const served = accept(toNode);
    return this.#pipe(node, master, () => served);
  }

  #isCut(from: string, to: string): boolean {
    return this.#cuts.values().some((severs) => severs(from, to));
  }

  #latency(): number {
    const random = this.#random;
    if (random.chance(this.weather.stall)) return random.fraction() ** 3 * LONGEST_STALL;
    return 0.2 + random.fraction() ** 4 * 20;
  }

  /** The sender notices half of the messages that the weather drops, and none that a cut does. */
  #carry(from: string, to: SimulatedProcess, arrive: () => void, lost: (isNoticed: boolean) => void): void {
    const random = this.#random;
    if (random.chance(this.weather.drop)) {
      lost(random.chance(0.5));
      return;
    }
    const travel = (delay: number): void => {
      if (this.#isCut(from, to.name)) lost(false);
      else this.#clock.after(delay, arrive);
    };
    travel(this.#latency());
    if (random.chance(this.weather.repeat)) travel(random.fraction() ** 2 * LONGEST_STALL);
  }

  #pipe<Message>(from: SimulatedProcess, to: SimulatedProcess, listener: () => LinkListener<Message>): Link<Message> {
    const queue: (() => void)[] = [];
    let isOpen = true;
    const pump = (): void => {
      if (!to.isAlive) return;
      if (this.#isCut(from.name, to.name)) return void this.#clock.after(RETRANSMISSION_DELAY, pump);
      for (const deliver of queue.splice(0)) to.run(deliver);
    };
    const enqueue = (deliver: () => void): void => {
      if (isOpen && queue.push(deliver) === 1) this.#clock.after(this.#latency(), pump);
    };
    const close = (): void => {
      enqueue(() => listener().closed('the link was closed'));
      isOpen = false;
    };
    from.mourners.add(close);
    return {
      send(message) {
        const copy = overTheWire(message);
        enqueue(() => listener().message(copy()));
      },
      close,
    };
  }
}

class SimulatedTransport extends LocalTransport {
  readonly process: SimulatedProcess;
  readonly #network: Network;

  constructor(network: Network, process: SimulatedProcess, id: string) {
    super({ id, address: process.name }, process);
    this.process = process;
    this.#network = network;
  }

  serve(name: string, request: unknown): Promise<unknown> {
    return this.dispatch(name, request, {});
  }

  protected override sendToOther(to: Peer, name: string, request: unknown): Promise<unknown> {
    return this.#network.call(this.process, to, name, request);
  }
}
