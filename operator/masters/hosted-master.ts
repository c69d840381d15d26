import { sleep } from '../../engine/base/clock.ts';
import type { Logger } from '../../engine/base/logger.ts';
import { randomId as newId } from '../../engine/base/random-id.ts';
import type { CommandContext, Outcome } from '../../engine/cluster/command.ts';
import type { AcceptNode } from '../../engine/cluster/link.ts';
import { Master } from '../../engine/cluster/master.ts';
import { unfilledIndices } from '../../engine/cluster/reindex/job.ts';
import type { NodeReports } from '../../engine/cluster/report.ts';
import type { ClusterNode, ClusterState } from '../../engine/cluster/state.ts';
import type { Surroundings } from '../kube/informer.ts';
import { keyOf, type Labels, type Metadata } from '../kube/kinds.ts';
import { SecretStateStore } from './secret-state-store.ts';
import type { Survey } from './survey.ts';

export interface MasterEvents {
  committed(state: ClusterState, previous: ClusterState): void;
  /** Something other than the state has changed: it has taken office, lost it, or has new figures. */
  changed(): void;
}

const SURVEY_MILLIS = 30_000;
const SURVEY_RETRY_MILLIS = 5000;
/** Long enough for a Service to stop sending the nodes to an operator that has died. */
const REJOIN_GRACE = 20_000;

/** The master of one SearchCluster, in the leading operator. */
export class HostedMaster {
  readonly cluster: Metadata;
  /** By pod name: the attributes that come from the Kubernetes node under it, which the pod itself cannot see. */
  placements: ReadonlyMap<string, Labels> = new Map();
  #survey: Survey | undefined;
  #inOffice = false;
  readonly #surroundings: Surroundings;
  readonly #events: MasterEvents;
  readonly #master: Master;
  readonly #stopped = new AbortController();

  constructor({ api, clock, logger: shared }: Surroundings, cluster: Metadata, events: MasterEvents) {
    const logger = tagged(shared, { cluster: keyOf(cluster) });
    const store = new SecretStateStore(api, cluster, logger);
    const onDeposed = (): void => void this.stop().then(events.changed);
    this.cluster = cluster;
    this.#surroundings = { api, clock, logger };
    this.#events = events;
    this.#master = new Master({
      clusterName: cluster.name,
      store,
      clock,
      newId,
      logger,
      rejoinGrace: REJOIN_GRACE,
      onDeposed,
    });
  }

  get inOffice(): boolean {
    return this.#inOffice && !this.#stopped.signal.aborted;
  }

  get state(): ClusterState {
    return this.#master.state;
  }

  get reports(): NodeReports {
    return this.#master.reports;
  }

  /** The latest that succeeded. */
  get survey(): Survey | undefined {
    return this.#survey;
  }

  async start(takeSurvey: () => Promise<Survey>): Promise<void> {
    this.#master.subscribe(this.#events.committed);
    await this.#master.start();
    this.#inOffice = true;
    this.#events.changed();
    void this.#keepSurveying(takeSurvey);
  }

  stop(): Promise<void> {
    this.#stopped.abort();
    return this.#master.stop();
  }

  /** Commits a pure change, in one step. It is tried on the side first, since most find nothing to do. */
  async change<Result>(
    source: string,
    change: (state: ClusterState, context: CommandContext) => Outcome<Result>,
  ): Promise<Result> {
    const { state, reports } = this;
    const trial = change(state, { now: this.#surroundings.clock.now(), newId, reports });
    return trial.state === state ? trial.result : this.#master.change(source, change);
  }

  placed(node: ClusterNode): ClusterNode {
    return { ...node, attributes: { ...node.attributes, ...this.placements.get(node.name) } };
  }

  readonly accept: AcceptNode = (link) => {
    const { message, closed } = this.#master.accept(link);
    return {
      closed,
      message: (sent) => message(sent.type === 'join' ? { ...sent, node: this.placed(sent.node) } : sent),
    };
  };

  async #keepSurveying(takeSurvey: () => Promise<Survey>): Promise<void> {
    const { clock, logger } = this.#surroundings;
    const { signal } = this.#stopped;
    for (let pause = SURVEY_RETRY_MILLIS; !signal.aborted; ) {
      await sleep(clock, pause, signal);
      if (signal.aborted || this.reports.size === 0) continue;
      try {
        const unfilled = unfilledIndices(this.state);
        const { indices, findings } = await takeSurvey();
        this.#survey = { indices: new Map(indices.entries().filter(([uuid]) => !unfilled.has(uuid))), findings };
        this.#events.changed();
        pause = SURVEY_MILLIS;
      } catch (err) {
        logger.warn({ err }, 'could not ask the nodes for their figures');
      }
    }
  }
}

function tagged(logger: Logger, tags: Record<string, string>): Logger {
  const at =
    (level: keyof Logger): Logger['info'] =>
    (fields, message) =>
      logger[level]({ ...tags, ...fields }, message);
  return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
}
