import { isActive, type ShardRouting, withoutTargets } from './routing.ts';
import type { ClusterState } from './state.ts';

export const HEALTH_STATUSES = ['green', 'yellow', 'red'] as const;
export type HealthStatus = (typeof HEALTH_STATUSES)[number];

/** Of a shard, an index or a cluster. A moving copy counts once, as active and as relocating. */
export interface Health {
  readonly status: HealthStatus;
  readonly activePrimaries: number;
  readonly active: number;
  readonly relocating: number;
  readonly initializing: number;
  readonly unassigned: number;
  readonly unassignedPrimaries: number;
  readonly delayed: number;
}

export function shardHealth(routing: ShardRouting): Health {
  const copies = withoutTargets(routing);
  const [primary] = copies;
  const count = (state: string): number => copies.filter((copy) => copy.state === state).length;
  return {
    status: statusOf(copies),
    activePrimaries: Number(isActive(primary)),
    active: copies.filter(isActive).length,
    relocating: count('relocating'),
    initializing: count('initializing'),
    unassigned: count('unassigned'),
    unassignedPrimaries: Number(primary.state === 'unassigned'),
    delayed: copies.filter((copy) => copy.state === 'unassigned' && copy.unassigned.delayed).length,
  };
}

const ofIndex = new WeakMap<object, Health>();

/** An index that does not exist is red. */
export function indexHealth(state: ClusterState, name: string): Health {
  const routing = state.routing.get(name);
  if (!routing) return { ...combine([]), status: 'red' };
  return ofIndex.getOrInsertComputed(routing, () => combine(routing.shards.map(shardHealth)));
}

export function clusterHealth(state: ClusterState, names: Iterable<string> = state.indices.keys()): Health {
  return combine([...names].map((name) => indexHealth(state, name)));
}

export function isAtLeast(status: HealthStatus, wanted: HealthStatus): boolean {
  return HEALTH_STATUSES.indexOf(status) <= HEALTH_STATUSES.indexOf(wanted);
}

export function activePercent({ active, initializing, unassigned }: Health): number {
  return initializing + unassigned === 0 ? 100 : (100 * active) / (active + initializing + unassigned);
}

/** A new primary that is on its way has lost nothing, and so is only yellow. */
function statusOf(copies: ShardRouting): HealthStatus {
  const [primary] = copies;
  if (isActive(primary)) return copies.every(isActive) ? 'green' : 'yellow';
  return primary.unassigned?.reason === 'INDEX_CREATED' && !primary.unassigned.refused ? 'yellow' : 'red';
}

function combine(parts: readonly Health[]): Health {
  const sum = (key: Exclude<keyof Health, 'status'>): number => parts.reduce((total, part) => total + part[key], 0);
  return {
    status: HEALTH_STATUSES.findLast((status) => parts.some((part) => part.status === status)) ?? 'green',
    activePrimaries: sum('activePrimaries'),
    active: sum('active'),
    relocating: sum('relocating'),
    initializing: sum('initializing'),
    unassigned: sum('unassigned'),
    unassignedPrimaries: sum('unassignedPrimaries'),
    delayed: sum('delayed'),
  };
}
