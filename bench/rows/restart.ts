import { percentile } from '../turns.ts';
import { ensureLoaded, startedEngines, type Workload } from '../workload.ts';
import type { Measurement } from './row.ts';

/** From starting the process to the first search that every shard of the dictionary answers. */
export async function* restart(workload: Workload): AsyncIterable<Measurement> {
  const engines = startedEngines(workload);
  if (engines.length === 0) return;
  const index = await ensureLoaded(workload, workload.corpora.dictionary);
  const values: number[] = [];
  for (const engine of engines) {
    const seconds: number[] = [];
    for (let round = 0; round < workload.rounds; round++) {
      await engine.server.stop();
      const began = performance.now();
      await engine.server.start(`/${index}/_search?q=text:the&allow_partial_search_results=false`);
      seconds.push((performance.now() - began) / 1000);
    }
    await engine.json('GET', '/_cluster/health?wait_for_status=yellow');
    values.push(percentile(seconds, 0.5));
  }
  yield { name: 'Start to first answer', unit: 's', better: 'lower', values };
}
