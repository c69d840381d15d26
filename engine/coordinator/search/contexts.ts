import type { Clock, Timer } from '../../base/clock.ts';
import { SherdError } from '../../base/errors.ts';
import type { ShardId } from '../../cluster/routing.ts';
import type { Snapshot } from '../../shard/workers/pool.ts';
import type { ContextKind, ContextTerms, SearchShard } from './actions.ts';

interface Context {
  readonly kind: ContextKind;
  /** By shard position. */
  readonly held: Map<number, { readonly shard: ShardId; readonly snapshot: Snapshot }>;
  keepAlive: number;
  expiry?: Timer;
}

export function contextMissing(id: string): SherdError {
  return new SherdError('search_context_missing_exception', `No search context found for id [${id}]`);
}

/** The snapshots that this node holds for searches under way, scrolls and points in time. */
export class SearchContexts {
  readonly #clock: Clock;
  readonly #contexts = new Map<string, Context>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  has(id: string): boolean {
    return this.#contexts.has(id);
  }

  /** How many contexts of a kind there are, or how many of them hold one shard. */
  count(kind?: ContextKind, shard?: ShardId): number {
    const holds = ({ held }: Context): boolean =>
      !shard || held.values().some((each) => each.shard.uuid === shard.uuid && each.shard.shard === shard.shard);
    return [...this.#contexts.values()].filter((context) => (!kind || context.kind === kind) && holds(context)).length;
  }

  snapshot(id: string, { id: shard, position }: SearchShard): Snapshot | undefined {
    const held = this.#contexts.get(id)?.held.get(position);
    return held?.shard.uuid === shard.uuid && held.shard.shard === shard.shard ? held.snapshot : undefined;
  }

  /** Takes over the caller's reference to the snapshot. */
  hold(terms: ContextTerms, { id: shard, position }: SearchShard, snapshot: Snapshot): void {
    let context = this.#contexts.get(terms.id);
    if (!context) {
      context = { kind: terms.kind, held: new Map(), keepAlive: 0 };
      this.#contexts.set(terms.id, context);
      this.renew(terms);
    }
    context.held.get(position)?.snapshot.release();
    context.held.set(position, { shard, snapshot });
  }

  renew({ id, keepAlive }: ContextTerms): void {
    const context = this.#contexts.get(id);
    if (!context) return;
    context.keepAlive = keepAlive ?? context.keepAlive;
    context.expiry?.cancel();
    context.expiry = this.#clock.after(context.keepAlive, () => this.free(id));
  }

  /** Returns the positions of the shards that it held. */
  free(id: string): number[] {
    const context = this.#contexts.get(id);
    if (!context) return [];
    this.#contexts.delete(id);
    context.expiry?.cancel();
    for (const { snapshot } of context.held.values()) snapshot.release();
    return [...context.held.keys()];
  }

  freeAll(kind?: ContextKind): number[] {
    return [...this.#contexts].flatMap(([id, context]) => (!kind || context.kind === kind ? this.free(id) : []));
  }

  /** Lets go of the shards of indices that were deleted or closed. */
  dropShards(isGone: (shard: ShardId) => boolean): void {
    for (const [id, { held }] of this.#contexts) {
      for (const [position, { shard, snapshot }] of held) {
        if (isGone(shard) && held.delete(position)) snapshot.release();
      }
      if (held.size === 0) this.free(id);
    }
  }
}
