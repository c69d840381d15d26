import type { Activity, Timed } from './copy.ts';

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
