import type { NodeLoad } from './actions.ts';

interface Measures {
  responseTime: number;
  serviceTime: number;
  queue: number;
}

export interface NodeRank extends Readonly<Measures> {
  readonly outstanding: number;
  readonly rank: number;
}

/** The weight of the newest measurement in each moving average. */
const SMOOTHING = 0.3;
/** How far a node that was passed over moves towards the winner, so that one slow spell does not shun it for good. */
const FORGIVENESS = 0.05;
/** What a call that failed counts as, in milliseconds. */
const FAILURE_TIME = 1000;

/**
 * Adaptive replica selection, after Suresh et al., "C3: Cutting Tail Latency in Cloud Data Stores via Adaptive Replica
 * Selection" (NSDI 2015). A node's rank is the time that it is expected to take; its queue counts cubed, so that
 * coordinators do not all flock to the one that was fastest a moment ago.
 */
export class ReplicaRanking {
  readonly #measures = new Map<string, Measures>();
  readonly #outstanding = new Map<string, number>();
  #turn = 0;

  /** The next of the nodes in turn. `offset` spreads the shards of one search. */
  rotate(nodes: readonly string[], offset: number): string {
    return nodes[(this.#turn + offset) % nodes.length];
  }

  nextTurn(): void {
    this.#turn++;
  }

  /** The node that should answer soonest. One that was never measured gets a try first. */
  best(nodes: readonly string[], offset: number): string {
    const unmeasured = nodes.filter((node) => !this.#measures.has(node) && !this.#outstanding.has(node));
    if (unmeasured.length > 0) return this.rotate(unmeasured, offset);
    const winner = nodes.reduce((best, node) => (this.#rank(node) < this.#rank(best) ? node : best));
    const leading = this.#measures.get(winner);
    for (const node of nodes) if (leading && node !== winner) this.#blend(node, leading, FORGIVENESS);
    return winner;
  }

  sent(node: string): void {
    this.#outstanding.set(node, (this.#outstanding.get(node) ?? 0) + 1);
  }

  /** With no `load`, the call failed. */
  answered(node: string, responseTime: number, load: NodeLoad | undefined): void {
    const outstanding = (this.#outstanding.get(node) ?? 0) - 1;
    if (outstanding > 0) this.#outstanding.set(node, outstanding);
    else this.#outstanding.delete(node);
    const measured = {
      responseTime: load ? responseTime : FAILURE_TIME,
      serviceTime: load?.serviceTime ?? 0,
      queue: load?.queue ?? 0,
    };
    if (this.#measures.has(node)) this.#blend(node, measured, SMOOTHING);
    else this.#measures.set(node, measured);
  }

  /** For `_nodes/stats`. */
  ranks(): Map<string, NodeRank> {
    return new Map(
      Array.from(this.#measures, ([node, measures]) => [
        node,
        { ...measures, outstanding: this.#outstanding.get(node) ?? 0, rank: this.#rank(node) },
      ]),
    );
  }

  #rank(node: string): number {
    const measures = this.#measures.get(node);
    if (!measures) return Number.POSITIVE_INFINITY;
    const { responseTime, serviceTime, queue } = measures;
    const expectedQueue = 1 + (this.#outstanding.get(node) ?? 0) + queue;
    return responseTime - serviceTime + expectedQueue ** 3 * serviceTime;
  }

  #blend(node: string, towards: Measures, weight: number): void {
    const measures = this.#measures.get(node);
    if (!measures) return;
    measures.responseTime += weight * (towards.responseTime - measures.responseTime);
    measures.serviceTime += weight * (towards.serviceTime - measures.serviceTime);
    measures.queue += weight * (towards.queue - measures.queue);
  }
}
