import type { JsonObject } from '../../../base/json.ts';
import type { ClusterState, IndexMetadata } from '../../state.ts';

export type FindingKind =
  | 'oversized_shards'
  | 'undersized_shards'
  | 'too_many_shards_for_memory'
  | 'empty_index'
  | 'hot_shard'
  | 'crowded_index'
  | 'field_limit';

export type RemedyRequest = { readonly method: string; readonly path: string; readonly body?: JsonObject };

export type Finding = {
  readonly kind: FindingKind;
  readonly index?: string;
  readonly shard?: number;
  readonly node?: string;
  readonly routing?: string;
  readonly message: string;
  /** Requests to send in order, or the part of a Kubernetes resource to change, or both for the user to choose from. */
  readonly remedy: { readonly requests?: readonly RemedyRequest[]; readonly resource?: JsonObject };
};

export interface ShardFacts {
  readonly bytes: number;
  readonly docs: number;
  /** It has taken writes that `docs` does not show yet. */
  readonly unrefreshed: boolean;
  /** Writes, gets and searches, on all its copies since they opened. */
  readonly operations: number;
}

/** Of an open index whose primaries have all reported. */
export interface IndexFacts {
  readonly index: IndexMetadata;
  readonly shards: readonly ShardFacts[];
  /** How often the commonest routing values were asked for. */
  readonly routingCounts: ReadonlyMap<string, number>;
}

export type IndexRule = (facts: IndexFacts, state: ClusterState) => Finding | undefined;

export function pathOf(name: string, ...rest: string[]): string {
  return `/${[name, ...rest].map(encodeURIComponent).join('/')}`;
}

export function sumOf(shards: readonly ShardFacts[], figure: 'bytes' | 'docs' | 'operations'): number {
  return shards.reduce((total, shard) => total + shard[figure], 0);
}
