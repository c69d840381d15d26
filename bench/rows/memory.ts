import { setTimeout } from 'node:timers/promises';
import { residentMegabytes } from '../process-usage.ts';
import { ensureLoaded, startedEngines, type Workload } from '../workload.ts';
import type { Measurement } from './row.ts';

const QUIET_MILLISECONDS = 60_000;

/** Of the processes that ran the rows before this one, with their caches as those left them. */
export async function* memory(workload: Workload): AsyncIterable<Measurement> {
  const engines = startedEngines(workload);
  if (engines.length === 0) return;
  await ensureLoaded(workload, workload.corpora.dictionary);
  const lastUse = Math.max(...engines.map(({ answeredAt }) => answeredAt));
  await setTimeout(Math.max(0, lastUse + QUIET_MILLISECONDS - performance.now()));
  const figures = engines.map(({ server }) => residentMegabytes(server.pid));
  yield { name: 'Resident memory, idle', unit: 'MB', better: 'lower', values: figures.map(({ now }) => now) };
  yield { name: 'Resident memory, at peak', unit: 'MB', better: 'lower', values: figures.map(({ peak }) => peak) };
}
