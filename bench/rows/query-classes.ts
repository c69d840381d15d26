import type { Request } from '../engine.ts';
import { byClass, type Query } from '../queries.ts';
import { measureLatency } from '../turns.ts';
import { ensureLoaded } from '../workload.ts';
import type { Row } from './row.ts';

/** Times one kind of request for each class of queries. */
export function queryClasses(title: string, requestFor: (index: string, query: Query) => Request): Row {
  return async function* (workload) {
    await ensureLoaded(workload);
    for (const [name, queries] of byClass(workload.queries)) {
      const requests = queries.map((query) => requestFor(workload.index.name, query));
      yield* await measureLatency(`${title}, ${name}`, workload, requests);
    }
  };
}
