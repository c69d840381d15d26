import { settle } from '../loading.ts';
import { takeTurns } from '../turns.ts';
import { ensureLoaded, type Workload } from '../workload.ts';
import type { Measurement } from './row.ts';

/** Sums the live segments, since an index's store size also counts merged files that are yet to be deleted. */
export async function* disk(workload: Workload): AsyncIterable<Measurement> {
  const name = await ensureLoaded(workload, workload.corpora.dictionary);
  const values = await takeTurns(workload.engines, 0, async (engine) => {
    await engine.json('POST', `/${name}/_forcemerge?max_num_segments=1`);
    await settle(engine, name);
    const segments = await engine.json<{ size: string }[]>('GET', `/_cat/segments/${name}?h=size&bytes=b&format=json`);
    return segments.reduce((sum, { size }) => sum + Number(size), 0) / 1e6;
  });
  yield { name: 'On disk after a force merge', unit: 'MB', better: 'lower', values };
}
