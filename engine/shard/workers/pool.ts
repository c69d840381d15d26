import type { ErrorRecord } from '../../base/errors.ts';
import type { Explanation } from '../../search/explanation.ts';
import type { ShardSearchRequest, TermStatistics } from '../../search/request.ts';
import type { RankedDocs, SearchOutcome, ShardQueryResult } from '../../search/result.ts';
import type { ShardTermVectorRequest, ShardTermVectors } from '../../search/term-vectors/request.ts';
import type { Manifest } from '../manifest.ts';
import type { Candidate, Verdict } from './screening.ts';

/** One shard at one moment. While the copy is open, its files stay until every reference is released. */
export interface Snapshot {
  readonly manifest: Manifest;
  /** Takes one more reference. */
  retain(): void;
  release(): void;
}

export interface PhaseResults {
  canMatch: boolean;
  dfs: TermStatistics;
  query: ShardQueryResult;
  fetch: string[];
  queryAndFetch: SearchOutcome;
  /** Undefined where no document has the id. */
  explain: Explanation | undefined;
  validate: string;
  screen: Verdict[];
  termVectors: ShardTermVectors;
}

export type Phase = keyof PhaseResults;

export interface PhaseTarget {
  readonly snapshot: Snapshot;
  readonly request: ShardSearchRequest;
  /** For `fetch`. */
  readonly docs?: RankedDocs;
  /** For `explain`. */
  readonly id?: string;
  /** For `screen`. */
  readonly candidates?: readonly Candidate[];
  /** For `termVectors`. */
  readonly termVectors?: ShardTermVectorRequest;
}

export type Settled<T> = { readonly value: T; readonly error?: undefined } | { readonly error: ErrorRecord };

export interface LaneStats {
  readonly threads: number;
  readonly active: number;
  readonly queue: number;
  readonly rejected: number;
  readonly completed: number;
  /** A moving average of a task's milliseconds in a worker. */
  readonly serviceTime: number;
}

export interface WorkerPool {
  /**
   * Runs a phase on each target, in one hop; the results are in the targets' order. It rejects only with 429, when the
   * queue is full. Aborting cancels the phase. It holds its own references to the snapshots while it runs.
   */
  search<P extends Phase>(
    phase: P,
    targets: readonly PhaseTarget[],
    signal?: AbortSignal,
  ): Promise<Settled<PhaseResults[P]>[]>;
  searchLoad(): Pick<LaneStats, 'queue' | 'serviceTime'>;
  stats(): { readonly search: LaneStats; readonly write: LaneStats; readonly merge: LaneStats };
  close(): Promise<void>;
}
