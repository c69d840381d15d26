import type { Request } from '../engine.ts';
import { byClass, drawQueries, type Query } from '../queries.ts';
import { measureLatency, warm } from '../turns.ts';
import { ensureLoaded } from '../workload.ts';
import type { Row } from './row.ts';

/** The code that every search runs takes longer to warm than any one class is given. Quick queries warm it best. */
const FIRST_WARMING_MILLISECONDS = 20_000;

/** Times one kind of request for each class of queries. */
export function queryClasses(title: string, requestFor: (index: string, query: Query) => Request): Row {
  return async function* (workload) {
    const index = await ensureLoaded(workload, workload.corpora.dictionary);
    const drawn = await drawQueries(workload.engines[0], index);
    const quick = [...workload.queries, ...drawn.filter(({ queryClass }) => queryClass?.startsWith('term'))];
    await warm(
      workload.engines,
      quick.map((query) => requestFor(index, query)),
      FIRST_WARMING_MILLISECONDS,
    );
    for (const [name, queries] of byClass([...workload.queries, ...drawn])) {
      const requests = queries.map((query) => requestFor(index, query));
      yield* await measureLatency(`${title}, ${name}`, workload, requests);
    }
  };
}
