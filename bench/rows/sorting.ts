import { compareSorting } from '../answers.ts';
import { HOSTS, LOG_SPAN, LOG_START, SERVICES } from '../corpora/logs.ts';
import { pick, seededFractions } from '../random.ts';
import { search } from '../searches.ts';
import { measureLatency } from '../turns.ts';
import { ensureLoaded, type Workload } from '../workload.ts';
import type { Measurement } from './row.ts';

const SEARCHES = 240;
const NEWEST_FIRST = [{ '@timestamp': 'desc' }];

/** What someone reading logs asks: the newest lines of some kind in some period, and then page after page of them. */
export async function* sorting(workload: Workload): AsyncIterable<Measurement> {
  const index = await ensureLoaded(workload, workload.corpora.logs);
  const random = seededFractions(6);
  const moment = (): number => LOG_START + Math.floor(random() * LOG_SPAN);
  const kinds = [
    () => [{ term: { service: pick(SERVICES, random()) } }],
    () => [{ term: { host: pick(HOSTS, random()) } }],
    () => [{ term: { service: pick(SERVICES, random()) } }, { term: { level: 'error' } }],
    () => [{ range: { status: { gte: 500 } } }],
    () => [{ match: { message: pick(['denied', 'timed', 'delete'], random()) } }],
  ];
  const kind = (): object[] => pick(kinds, random())();
  const period = (): object => {
    const [gte, lt] = [moment(), moment()].sort((a, b) => a - b);
    return { range: { '@timestamp': { gte, lt } } };
  };
  const shapes = {
    'Filter, newest first': () => ({ query: { bool: { filter: [...kind(), period()] } } }),
    'Deep search_after': () => ({
      query: { bool: { filter: kind() } },
      search_after: [moment()],
      track_total_hits: false,
    }),
  };
  for (const [name, shape] of Object.entries(shapes)) {
    const requests = Array.from({ length: SEARCHES }, () => search(index, { ...shape(), sort: NEWEST_FIRST }));
    yield* await measureLatency(name, workload, requests, compareSorting);
  }
}
