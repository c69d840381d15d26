import { systemClock as clock } from '../engine/base/clock.ts';
import type { Logger } from '../engine/base/logger.ts';
import { listenSecurely } from '../engine/transport/listener.ts';
import { Dispatcher, OWNED_KINDS, RESOURCE_KINDS } from './dispatcher.ts';
import type { KubeApi } from './kube/api.ts';
import { Election } from './kube/election.ts';
import type { Name } from './kube/kinds.ts';
import { Objects } from './kube/objects.ts';
import { Masters } from './masters/masters.ts';
import { Metrics } from './metrics.ts';
import { serveProbes } from './probes.ts';
import { MANAGED } from './resources/names.ts';
import type { Installation } from './resources/pod.ts';

export interface OperatorOptions {
  readonly api: KubeApi;
  readonly logger: Logger;
  readonly installation: Installation;
  /** None means all. */
  readonly namespaces: readonly string[];
  readonly lease: Name;
  readonly identity: string;
  /** `host:port` at which nodes reach this replica. */
  readonly address: string;
  readonly ports: { readonly master: number; readonly metrics: number };
  /** Another replica may lead by now. This one must not go on. */
  readonly onDeposed: () => void;
}

/** One replica. Each watches everything and answers the nodes; the one that holds the Lease acts. */
export class Operator {
  readonly #options: OperatorOptions;
  readonly #objects: Objects;
  readonly #masters: Masters;
  readonly #dispatcher: Dispatcher;
  readonly #election: Election;
  readonly #metrics: Metrics;
  readonly #stopped = new AbortController();

  constructor(options: OperatorOptions) {
    const { api, logger, installation, namespaces, lease, identity, address, onDeposed } = options;
    const surroundings = { api, clock, logger };
    const objects = new Objects(surroundings, namespaces);
    const masters = new Masters(
      surroundings,
      objects,
      () => this.#election.leaderElsewhere,
      (cluster) => this.#dispatcher.eventsOf(cluster),
    );
    const elected = (): void => {
      logger.info({ identity }, 'holds the Lease');
      this.#metrics.elected();
      this.#dispatcher.start();
    };
    this.#options = options;
    this.#objects = objects;
    this.#masters = masters;
    this.#metrics = new Metrics(objects, masters);
    this.#dispatcher = new Dispatcher({ ...surroundings, objects, masters, installation }, this.#metrics.measure);
    this.#election = new Election(surroundings, lease, { identity, address, elected, deposed: onDeposed });
  }

  async start(): Promise<void> {
    const { installation, ports, logger } = this.#options;
    const host = installation.everyInterface;
    const { signal } = this.#stopped;
    let ready = false;
    await serveProbes({ host, port: ports.metrics, signal }, () => ready, this.#metrics.registry);
    await Promise.all([
      ...RESOURCE_KINDS.map((kind) => this.#objects.watch(kind, undefined, signal)),
      ...OWNED_KINDS.map((kind) => this.#objects.watch(kind, MANAGED, signal)),
    ]);
    const listener = await listenSecurely({ host, port: ports.master }, this.#masters.hostNamed);
    signal.addEventListener('abort', () => listener.close());
    this.#election.start();
    ready = true;
    logger.info({ port: listener.port, pid: process.pid }, 'ready');
  }

  async stop(): Promise<void> {
    this.#dispatcher.stop();
    await this.#masters.stop();
    this.#stopped.abort();
    await this.#election.resign();
  }
}
