import { settle, statsOf } from '../loading.ts';
import { takeTurns } from '../turns.ts';
import { ensureLoaded, type Workload } from '../workload.ts';
import type { Measurement } from './row.ts';

export async function* disk(workload: Workload): AsyncIterable<Measurement> {
  await ensureLoaded(workload);
  const { name } = workload.index;
  const values = await takeTurns(workload.engines, 0, async (engine) => {
    await engine.json('POST', `/${name}/_forcemerge?max_num_segments=1`);
    await settle(engine, name);
    return (await statsOf(engine, name)).store.size_in_bytes / 1e6;
  });
  yield { name: 'On disk after a force merge', unit: 'MB', better: 'lower', values };
}
