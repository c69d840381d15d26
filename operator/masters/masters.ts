import { type Office, serveMaster } from '../../engine/transport/grpc/master-link.ts';
import type { StreamServer } from '../../engine/transport/grpc/streams.ts';
import type { SecureHost } from '../../engine/transport/listener.ts';
import { SEARCH_CLUSTERS } from '../api/search-cluster.ts';
import type { Surroundings } from '../kube/informer.ts';
import { keyOf, type Metadata, type Name, SECRETS, secretBytes } from '../kube/kinds.ts';
import type { Objects } from '../kube/objects.ts';
import { partOf } from '../resources/names.ts';
import { HostedMaster, type MasterEvents } from './hosted-master.ts';
import { takeSurvey } from './survey.ts';

/** The masters of all clusters, behind one port. On a standby there are none, and it sends the nodes to the leader. */
export class Masters {
  readonly #surroundings: Surroundings;
  readonly #objects: Objects;
  readonly #leaderElsewhere: () => string | undefined;
  readonly #eventsOf: (cluster: Name) => MasterEvents;
  /** Both by the cluster's key. */
  readonly #hosted = new Map<string, HostedMaster>();
  readonly #servers = new Map<string, StreamServer>();
  #stopped = false;

  constructor(
    surroundings: Surroundings,
    objects: Objects,
    leaderElsewhere: () => string | undefined,
    eventsOf: (cluster: Name) => MasterEvents,
  ) {
    this.#surroundings = surroundings;
    this.#objects = objects;
    this.#leaderElsewhere = leaderElsewhere;
    this.#eventsOf = eventsOf;
  }

  /** The cluster's master, if it is in office. */
  of(cluster: Name): HostedMaster | undefined {
    const master = this.#hosted.get(keyOf(cluster));
    return master?.inOffice ? master : undefined;
  }

  all(): HostedMaster[] {
    return [...this.#hosted.values()].filter(({ inOffice }) => inOffice);
  }

  /** Starts the cluster's master, unless it runs. */
  async host(cluster: Metadata): Promise<HostedMaster> {
    const running = this.of(cluster);
    if (running && running.cluster.uid === cluster.uid) return running;
    await this.dismiss(cluster);
    if (this.#stopped) throw new Error('the operator is stopping');
    const master = new HostedMaster(this.#surroundings, cluster, this.#eventsOf(cluster));
    this.#hosted.set(keyOf(cluster), master);
    await master.start(() => takeSurvey(this.#objects, cluster));
    return master;
  }

  async dismiss(cluster: Name): Promise<void> {
    const key = keyOf(cluster);
    // The master stops before its connections do, or it would take the nodes for lost.
    await this.#hosted.get(key)?.stop();
    this.#hosted.delete(key);
    this.#servers.get(key)?.close();
    this.#servers.delete(key);
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    await Promise.all(this.#hosted.values().map(({ cluster }) => this.dismiss(cluster)));
  }

  /** A node gets through only with a certificate from the authority of the cluster that it asks for. */
  readonly hostNamed = (serverName: string): SecureHost | undefined => {
    const [name, namespace = ''] = serverName.split('.');
    const cluster = { namespace, name };
    const secret = this.#objects.get(SEARCH_CLUSTERS, cluster) && this.#objects.get(SECRETS, partOf(cluster, 'tls'));
    if (!secret) return undefined;
    const [cert, key, ca] = ['tls.crt', 'tls.key', 'ca.crt'].map((file) => secretBytes(secret, file));
    const serve = (): StreamServer => serveMaster(() => this.#office(cluster));
    return {
      current: () => ({ cert, key, ca }),
      accept: (socket) => this.#servers.getOrInsertComputed(keyOf(cluster), serve).accept(socket),
    };
  };

  #office(cluster: Name): Office {
    const redirect = this.#leaderElsewhere();
    return this.of(cluster) ?? (redirect === undefined ? undefined : { redirect });
  }
}
