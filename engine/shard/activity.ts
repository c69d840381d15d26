import type { Activity, Timed } from './copy.ts';
import type { GetResult, WriteResult } from './documents.ts';
import type { Phase } from './workers/pool.ts';

export function noActivity(): Activity {
  const none = { count: 0, milliseconds: 0 };
  return {
    indexing: { ...none, failed: 0, deletes: 0, noops: 0, current: 0 },
    get: { ...none, missing: 0 },
    query: { ...none },
    fetch: { ...none },
    refresh: { ...none, listeners: 0 },
    flush: { ...none, periodic: 0 },
    merge: { ...none, docs: 0, bytes: 0, current: 0 },
  };
}

export function addTimed(timed: Timed, milliseconds: number, count = 1): void {
  timed.count += count;
  timed.milliseconds += milliseconds;
}

export function countWrites({ indexing }: Activity, results: readonly WriteResult[], milliseconds: number): void {
  indexing.milliseconds += milliseconds;
  for (const outcome of results) {
    if (outcome.error) indexing.failed++;
    else if (outcome.result === 'created' || outcome.result === 'updated') indexing.count++;
    else if (outcome.result === 'noop') indexing.noops++;
    else indexing.deletes++;
  }
}

export function countGets({ get }: Activity, results: readonly GetResult[], milliseconds: number): void {
  addTimed(get, milliseconds, results.length);
  get.missing += results.filter((result) => !result.error && !result.found).length;
}

/** A search in one pass counts as both phases, with all of its time under the query. */
export function countPhase({ query, fetch }: Activity, phase: Phase, milliseconds: number): void {
  if (phase === 'query' || phase === 'queryAndFetch') addTimed(query, milliseconds);
  if (phase === 'fetch' || phase === 'queryAndFetch') addTimed(fetch, phase === 'fetch' ? milliseconds : 0);
}
