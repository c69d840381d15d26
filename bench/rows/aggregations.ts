import { compareAggregations } from '../answers.ts';
import { search } from '../searches.ts';
import { measureLatency } from '../turns.ts';
import { ensureLoaded, type Workload } from '../workload.ts';
import type { Measurement } from './row.ts';

const REPEATS = 5;

const BYTES = { stats: { field: 'bytes' } };
const perInterval = (interval: string) => ({ date_histogram: { field: '@timestamp', fixed_interval: interval } });

/** Either engine can answer the first and third largely from its statistics. The rest must read every line. */
const AGGREGATIONS = {
  'terms of a keyword': { terms: { field: 'host' } },
  'terms of a number': { terms: { field: 'status' } },
  date_histogram: perInterval('3h'),
  stats: BYTES,
  'all three, nested': { ...perInterval('1d'), aggs: { b: { terms: { field: 'service' }, aggs: { c: BYTES } } } },
};

export async function* aggregations(workload: Workload): AsyncIterable<Measurement> {
  const index = await ensureLoaded(workload, workload.corpora.logs);
  for (const [name, a] of Object.entries(AGGREGATIONS)) {
    const requests = Array(REPEATS).fill(search(index, { size: 0, aggs: { a } }));
    const [median] = await measureLatency(`Aggregation, ${name}`, workload, requests, compareAggregations);
    yield median;
  }
}
