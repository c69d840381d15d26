import { type ErrorRecord, indexNotFound, SherdError, toErrorRecord } from '../../base/errors.ts';
import { adaptiveReplicaSelection } from '../../cluster/metadata/serving-settings.ts';
import { copiesOf } from '../../cluster/routing.ts';
import { type ClusterState, settingsOf } from '../../cluster/state.ts';
import { MemoryBudget } from '../../search/aggregations/collect/memory-budget.ts';
import type { ShardQueryResult } from '../../search/result.ts';
import type { Phase, PhaseResults, Settled } from '../../shard/workers/pool.ts';
import { callWhileMember } from '../member-call.ts';
import type { NodeContext, RoutingContext } from '../node-context.ts';
import { type ContextUse, type NodeLoad, type PhaseInput, phaseAction, type SearchShard } from './actions.ts';
import { type Preference, preferredNodes } from './preference.ts';
import { servingNodes } from './search-shards.ts';
import type { ShardFailure } from './shard-failures.ts';

export interface ScatterOptions {
  readonly preference?: Preference;
  /** By shard position, the nodes that hold a point in time. Without it, any active copy will do. */
  readonly holders?: readonly (readonly string[])[];
  readonly signal?: AbortSignal;
}

/** Sees the results so far each time that a shard answers. */
export type Watcher<P extends Phase> = (results: readonly (PhaseResults[P] | undefined)[]) => void;

type Sender = RoutingContext & Pick<NodeContext, 'replicaRanking'>;

interface Round<P extends Phase> {
  readonly phase: P;
  readonly input: PhaseInput;
  readonly context: ContextUse | undefined;
  readonly results: (PhaseResults[P] | undefined)[];
  /** For the aggregations among the results. */
  memory?: MemoryBudget;
}

/** How long a search waits, in milliseconds, for a primary that is being opened or a state that it has yet to see. */
const STARTING_PRIMARY_WAIT = 10_000;
const NEWER_STATE_WAIT = 500;

/**
 * Runs the phases of one search: one call to each node for all of its shards, and another copy for each shard whose
 * first one fails. A shard stays with the node that last answered for it.
 */
export class Scatter {
  readonly #node: Sender;
  readonly #options: ScatterOptions;
  /** These three are by shard position. */
  readonly #answeredBy: string[] = [];
  readonly #tried: string[][] = [];
  readonly #failures = new Map<number, ShardFailure>();
  readonly #called = new Set<string>();

  constructor(node: Sender, options: ScatterOptions) {
    this.#node = node;
    this.#options = options;
    node.replicaRanking.nextTurn();
  }

  /** The shards that gave no answer to the last phase that they were asked. */
  get failures(): ShardFailure[] {
    return [...this.#failures.values()];
  }

  /** The nodes that may still hold the search's context. */
  get called(): ReadonlySet<string> {
    return this.#called;
  }

  /** Whether a shard failed through its copy's fault, and has another that has not been asked. */
  canRetry(shard: SearchShard): boolean {
    const failure = this.#failures.get(shard.position);
    return failure !== undefined && isCopyAtFault(failure.error) && this.#untried(shard).length > 0;
  }

  /** The results are by shard position, with none for a shard that failed or was not asked. */
  async run<P extends Phase>(
    phase: P,
    input: PhaseInput,
    shards: readonly SearchShard[],
    context?: ContextUse,
    watch?: Watcher<P>,
  ): Promise<(PhaseResults[P] | undefined)[]> {
    const round: Round<P> = { phase, input, context, results: [] };
    // A call answers for all of its shards at once, so shards that are watched go in a call each.
    if (watch)
      await Promise.all(shards.map((shard) => this.#dispatch(round, [shard], true).then(() => watch(round.results))));
    else await this.#dispatch(round, shards, true);
    this.#options.signal?.throwIfAborted();
    return round.results;
  }

  #dispatch<P extends Phase>(round: Round<P>, shards: readonly SearchShard[], mayWait: boolean): Promise<unknown> {
    const { state } = this.#node.cluster;
    if (shards.length === 1) return this.#ask(round, this.#choose(state, shards[0]), shards, mayWait);
    const groups = Map.groupBy(shards, (shard) => this.#choose(state, shard));
    return Promise.all(Array.from(groups, ([nodeId, group]) => this.#ask(round, nodeId, group, mayWait)));
  }

  async #ask<P extends Phase>(
    round: Round<P>,
    nodeId: string | undefined,
    shards: readonly SearchShard[],
    mayWait: boolean,
  ): Promise<void> {
    if (nodeId === undefined) return this.#awaitCopies(round, shards, mayWait);
    const failed = await this.#call(round, nodeId, shards);
    // Document numbers mean nothing to another copy, so a fetch is never sent elsewhere.
    if (failed.length > 0 && round.phase !== 'fetch') await this.#dispatch(round, failed, mayWait);
  }

  /** Returns the shards that are worth asking of another copy. */
  async #call<P extends Phase>(
    round: Round<P>,
    nodeId: string,
    shards: readonly SearchShard[],
  ): Promise<SearchShard[]> {
    const { phase, input, context } = round;
    const { clock, replicaRanking } = this.#node;
    const { signal } = this.#options;
    const start = clock.elapsed();
    let results: readonly Settled<PhaseResults[P]>[];
    let load: NodeLoad | undefined;
    this.#called.add(nodeId);
    replicaRanking.sent(nodeId);
    try {
      const request = { phase, input, shards, context };
      ({ results, load } = await callWhileMember(this.#node, nodeId, phaseAction<P>(), request, { signal }));
      if (context?.step === 'last') this.#called.delete(nodeId);
    } catch (error) {
      results = shards.map(() => ({ error: toErrorRecord(error) }));
    }
    replicaRanking.answered(nodeId, clock.elapsed() - start, load);
    return shards.filter(({ id, position }, index) => {
      const result = this.#admit(round, results[index]);
      if (!result.error) {
        round.results[position] = result.value;
        this.#answeredBy[position] = nodeId;
        this.#failures.delete(position);
        return false;
      }
      this.#failures.set(position, { shard: id, node: nodeId, error: result.error });
      this.#tried[position] = [...(this.#tried[position] ?? []), nodeId];
      return isCopyAtFault(result.error) && !signal?.aborted;
    });
  }

  /** Turns a shard's aggregations away as they arrive if there is no room for them beside the others. */
  #admit<P extends Phase>(round: Round<P>, result: Settled<PhaseResults[P]>): Settled<PhaseResults[P]> {
    const aggregations = round.phase === 'query' && !result.error && (result.value as ShardQueryResult).aggregations;
    if (!aggregations) return result;
    try {
      round.memory ??= new MemoryBudget(aggregations.memoryLimit);
      round.memory.spend(aggregations.bytes);
      return result;
    } catch (error) {
      return { error: toErrorRecord(error) };
    }
  }

  #choose(state: ClusterState, shard: SearchShard): string | undefined {
    const previous = this.#answeredBy[shard.position];
    if (previous !== undefined && !this.#tried[shard.position]?.includes(previous)) return previous;
    const { cluster, replicaRanking } = this.#node;
    const { preference } = this.#options;
    const untried = this.#untried(shard);
    const nodes = preference ? preferredNodes(state, cluster.node.id, untried, preference, shard.id.shard) : untried;
    if (nodes.length <= 1) return nodes.at(0);
    return adaptiveReplicaSelection.get(settingsOf(state))
      ? replicaRanking.best(nodes, shard.position)
      : replicaRanking.rotate(nodes, shard.position);
  }

  #untried({ id, position }: SearchShard): readonly string[] {
    const nodes = this.#options.holders?.[position] ?? servingNodes(this.#node.cluster.state, id);
    const tried = this.#tried[position];
    return tried ? nodes.filter((node) => !tried.includes(node)) : nodes;
  }

  /** Gives shards that have run out of copies one chance to get another, if one is plainly on its way. */
  async #awaitCopies<P extends Phase>(
    round: Round<P>,
    shards: readonly SearchShard[],
    mayWait: boolean,
  ): Promise<void> {
    const { cluster } = this.#node;
    const { holders, signal } = this.#options;
    const starting = (state: ClusterState): boolean =>
      shards.some(({ id }) => copiesOf(state, id)?.[0].state === 'initializing');
    const moved = shards.filter(
      ({ position }) => this.#failures.get(position)?.error.type === 'shard_not_found_exception',
    );
    if (mayWait && !holders && (moved.length > 0 || starting(cluster.state))) {
      const timeout = starting(cluster.state) ? STARTING_PRIMARY_WAIT : NEWER_STATE_WAIT;
      const arrived = (state: ClusterState): boolean =>
        !starting(state) && moved.every((shard) => this.#untried(shard).length > 0 || !copiesOf(state, shard.id));
      await cluster.waitFor(arrived, { timeout, signal });
      for (const { position } of moved) this.#tried[position] = [];
      await this.#dispatch(round, shards, false);
      return;
    }
    for (const { id, position } of shards) {
      const deleted = !copiesOf(cluster.state, id);
      if (this.#failures.has(position) && !deleted) continue;
      const error = deleted
        ? indexNotFound(id.index)
        : new SherdError('no_shard_available_action_exception', `no copy of [${id.index}][${id.shard}] is available`);
      this.#failures.set(position, { shard: id, node: undefined, error: toErrorRecord(error) });
    }
  }
}

/** A bad request fails alike on every copy; anything else may be the copy's or its node's own trouble. */
function isCopyAtFault({ status, type }: ErrorRecord): boolean {
  return status >= 500 || status === 404 || type === 'es_rejected_execution_exception';
}
