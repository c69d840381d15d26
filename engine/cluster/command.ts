import type { NodeReports } from './report.ts';
import type { ClusterState } from './state.ts';

/** All that a command or the allocator knows beyond the state. */
export interface CommandContext {
  readonly now: number;
  /** 22 URL-safe characters, unique. */
  readonly newId: () => string;
  readonly reports: NodeReports;
}

/** What a command returns if it has something to tell its sender; otherwise it returns just the state. */
export interface Outcome<Result> {
  readonly state: ClusterState;
  /** Plain data, and small: it is kept in the state until its sender has it. */
  readonly result: Result;
}
