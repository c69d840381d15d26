import { load } from '../loading.ts';
import { ownSherd } from '../own-sherd.ts';
import { cpuSeconds } from '../process-usage.ts';
import { percentile } from '../turns.ts';
import type { Workload } from '../workload.ts';
import { figure, type Measurement } from './row.ts';

const BULKS = 64;
const WARMING_LOADS = [1, 1, 0];

interface Nodes {
  readonly nodes: Record<string, { readonly process: { readonly id: number } }>;
}

/** Two shards on two nodes, so that each node indexes either way. */
export async function* replication({ corpora, rounds }: Workload): AsyncIterable<Measurement> {
  const bulks = (await corpora.dictionary.bulks()).slice(0, BULKS);
  await using sherd = await ownSherd('dev', '--nodes', '2');
  await sherd.engine.json('GET', '/_cluster/health?wait_for_nodes=2');
  const { nodes } = await sherd.engine.json<Nodes>('GET', '/_nodes');
  const spent = (): number => Object.values(nodes).reduce((sum, node) => sum + cpuSeconds(node.process.id), 0);
  const cost = async (replicas: number): Promise<number> => {
    const before = spent();
    await load(sherd.engine, { ...corpora.dictionary.index, shards: 2, replicas }, bulks);
    return spent() - before;
  };
  for (const replicas of WARMING_LOADS) await cost(replicas);
  const ratios: number[] = [];
  for (let round = 0; round < rounds; round++) ratios.push((await cost(1)) / (await cost(0)));
  yield figure('CPU to index with a replica, against none', percentile(ratios, 0.5), 'times');
}
