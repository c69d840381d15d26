// Kills the node of a primary in a `sherd dev` cluster, and times the first write that succeeds on another node.
import { startDevCluster } from './dev-cluster.ts';
import type { Engine } from './engine.ts';
import { percentile } from './turns.ts';

const ROUNDS = 10;
const DOCUMENTS_A_ROUND = 1000;

interface NodesInfo {
  readonly nodes: Record<string, { readonly process: { readonly id: number } }>;
}

/** The milliseconds from the kill to an acknowledged write, and how many searches were answered meanwhile. */
async function failOver(nodes: readonly Engine[]): Promise<{ pause: number; searches: number }> {
  const [{ node: victim }] = await nodes[0].json<{ node: string }[]>(
    'GET',
    '/_cat/shards/failover?format=json&s=prirep',
  );
  const [info] = Object.values((await nodes[0].json<NodesInfo>('GET', `/_nodes/${victim}`)).nodes);
  const survivors = nodes.filter(({ name }) => name !== victim);
  // The new primary has these to replay from its log.
  const body = '{"index":{}}\n{"text":"some words"}\n'.repeat(DOCUMENTS_A_ROUND);
  await survivors[0].send({ method: 'POST', path: '/failover/_bulk', body });

  const killedAt = performance.now();
  process.kill(info.process.id, 'SIGKILL');
  let pause: number | undefined;
  let searches = 0;
  const write = async (): Promise<void> => {
    await survivors[0].json('POST', '/failover/_doc', { text: 'after' });
    pause = performance.now() - killedAt;
  };
  const search = async (node: Engine): Promise<void> => {
    for (; pause === undefined; searches++)
      await node.json('GET', '/failover/_search?allow_partial_search_results=false');
  };
  await Promise.all([write(), ...survivors.map(search)]);
  await survivors[0].json('GET', '/_cluster/health?wait_for_nodes=3&wait_for_status=green');
  return { pause: pause ?? Number.NaN, searches };
}

await using cluster = await startDevCluster();
await cluster.nodes[0].json('PUT', '/failover?wait_for_active_shards=all');
const pauses: number[] = [];
for (let round = 1; round <= ROUNDS; round++) {
  const { pause, searches } = await failOver(cluster.nodes);
  console.log(`round ${round}: a write succeeded after ${pause.toFixed(0)} ms; ${searches} searches, none failed`);
  pauses.push(pause);
}
console.log(`median ${percentile(pauses, 0.5).toFixed(0)} ms, worst ${percentile(pauses, 1).toFixed(0)} ms`);
