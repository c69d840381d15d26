import { segmentMegabytes, settle } from '../loading.ts';
import { ensureLoaded, type Workload } from '../workload.ts';
import type { Measurement } from './row.ts';

/** Nothing is timed, so the engines merge at once. */
export async function* disk(workload: Workload): AsyncIterable<Measurement> {
  for (const corpus of [workload.corpora.dictionary, workload.corpora.logs]) {
    const name = await ensureLoaded(workload, corpus);
    const sizes = workload.engines.map(async (engine) => {
      await engine.json('POST', `/${name}/_forcemerge?max_num_segments=1`);
      await settle(engine, name);
      return segmentMegabytes(engine, name);
    });
    const values = await Promise.all(sizes);
    yield { name: `On disk after a force merge, ${corpus.name}`, unit: 'MB', better: 'lower', values };
  }
}
