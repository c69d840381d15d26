import type { ShardId } from '../../cluster/routing.ts';
import type { Query } from '../../search/query/query.ts';
import type { HitPosition, SearchRequest, TermStatistics } from '../../search/request.ts';
import type { RankedDocs } from '../../search/result.ts';
import type { ShardTermVectorRequest } from '../../search/term-vectors/request.ts';
import type { Phase, PhaseResults, Settled } from '../../shard/workers/pool.ts';
import type { Candidate } from '../../shard/workers/screening.ts';
import { type Action, defineAction } from '../../transport/transport.ts';

/** One of the shards that a search covers. */
export interface SearchShard {
  readonly id: ShardId;
  /** Its place among them, which breaks ties. */
  readonly position: number;
  readonly aliasFilter?: Query;
  readonly indexBoost?: number;
  /** For the fetch phase. */
  readonly docs?: RankedDocs;
}

export type ContextKind = 'search' | 'scroll' | 'pit';

/** A context is the snapshots that one node holds for one search, so that all of its phases or pages see the same. */
export interface ContextTerms {
  readonly id: string;
  readonly kind: ContextKind;
  /** Milliseconds from each use until it expires; without it, the last value given stands. */
  readonly keepAlive?: number;
}

export interface ContextUse extends ContextTerms {
  /** `open` adds the snapshots that are not held yet; the others fail without them, and `last` then frees them all. */
  readonly step: 'open' | 'continue' | 'last';
}

/** What every phase of a search asks of every shard. */
export interface PhaseInput {
  readonly request: SearchRequest;
  readonly now: number;
  readonly statistics?: TermStatistics;
  readonly after?: HitPosition;
  /** For the explain phase. */
  readonly documentId?: string;
  readonly termVectors?: ShardTermVectorRequest;
  /** For the screen phase. */
  readonly candidates?: readonly Candidate[];
}

export interface PhaseRequest<P extends Phase = Phase> {
  readonly phase: P;
  readonly input: PhaseInput;
  readonly shards: readonly SearchShard[];
  readonly context?: ContextUse;
}

/** How busy a node's search workers are. */
export interface NodeLoad {
  readonly queue: number;
  readonly serviceTime: number;
}

export interface PhaseReply<P extends Phase = Phase> {
  /** In the order of the request's shards. */
  readonly results: readonly Settled<PhaseResults[P]>[];
  readonly load: NodeLoad;
}

export function phaseAction<P extends Phase>(): Action<PhaseRequest<P>, PhaseReply<P>> {
  return defineAction('search/phase');
}

/** Which manifest a snapshot shows. Copies that agree on it hold the same files, and number their documents alike. */
export interface Edition {
  readonly term: number;
  readonly generation: number;
}

/** Holds each shard's current snapshot, in place of any that the context had. */
export const openContextAction = defineAction<
  { readonly context: ContextTerms; readonly shards: readonly SearchShard[] },
  Settled<Edition>[]
>('search/open-context');

export const renewContextAction = defineAction<ContextTerms, void>('search/renew-context');

/** Frees one context, or all of a kind, and answers with the positions of the shards that they held. */
export const freeContextAction = defineAction<{ readonly id?: string; readonly kind: ContextKind }, number[]>(
  'search/free-context',
);
