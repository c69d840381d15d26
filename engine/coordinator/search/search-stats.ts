import type { ShardId } from '../../cluster/routing.ts';

export interface PhaseCounters {
  total: number;
  milliseconds: number;
  current: number;
}

export interface SearchCounters {
  readonly query: PhaseCounters;
  readonly fetch: PhaseCounters;
}

export interface ShardSearchStats extends SearchCounters {
  /** By the names that requests gave under `stats`. */
  readonly groups: Map<string, SearchCounters>;
}

/** Group names come from requests, so their number is bounded; further ones count only in the totals. */
const MAX_GROUPS = 1000;

/** What this node's copies have been asked since it started. */
export class SearchStats {
  /** By index uuid, then by shard number. */
  readonly #indices = new Map<string, ShardSearchStats[]>();

  of({ uuid, shard }: ShardId): ShardSearchStats {
    const shards = this.#indices.getOrInsertComputed(uuid, () => []);
    shards[shard] ??= { ...zero(), groups: new Map() };
    return shards[shard];
  }

  /** The counters that one phase on one shard adds to. */
  countersFor(shard: ShardId, phase: keyof SearchCounters, groupNames: readonly string[] = []): PhaseCounters[] {
    const stats = this.of(shard);
    if (groupNames.length === 0) return [stats[phase]];
    const { groups } = stats;
    for (const name of groupNames) if (!groups.has(name) && groups.size < MAX_GROUPS) groups.set(name, zero());
    return [stats[phase], ...groupNames.flatMap((name) => groups.get(name)?.[phase] ?? [])];
  }

  forget(uuids: Iterable<string>): void {
    for (const uuid of uuids) this.#indices.delete(uuid);
  }
}

function zero(): SearchCounters {
  return { query: { total: 0, milliseconds: 0, current: 0 }, fetch: { total: 0, milliseconds: 0, current: 0 } };
}
