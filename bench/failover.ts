// Kills the node of a primary in a `sherd dev` cluster, and times the first write that succeeds on another node.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const ROUNDS = 10;
const DOCUMENTS_A_ROUND = 1000;

interface NodeInfo {
  readonly name: string;
  readonly process: { readonly id: number };
}

async function call<Reply>(url: string, method: string, path: string, body?: string): Promise<Reply> {
  const reply = await fetch(url + path, { method, body, headers: { 'content-type': 'application/json' } });
  if (!reply.ok) throw new Error(`${method} ${path} gave ${reply.status}: ${await reply.text()}`);
  return (await reply.json()) as Reply;
}

/** The milliseconds from the kill to an acknowledged write, and how many searches were answered meanwhile. */
async function failOver(urls: readonly string[]): Promise<{ pause: number; searches: number }> {
  const [{ node: name }] = await call<{ node: string }[]>(urls[0], 'GET', '/_cat/shards/failover?format=json&s=prirep');
  const { nodes } = await call<{ nodes: Record<string, NodeInfo> }>(urls[0], 'GET', `/_nodes/${name}`);
  const survivor = urls[(Number(name.split('-')[1]) + 1) % urls.length];
  // The new primary has these to replay from its log.
  await call(survivor, 'POST', '/failover/_bulk', '{"index":{}}\n{"text":"some words"}\n'.repeat(DOCUMENTS_A_ROUND));

  const killedAt = performance.now();
  process.kill(Object.values(nodes)[0].process.id, 'SIGKILL');
  let pause: number | undefined;
  let searches = 0;
  const write = async (): Promise<void> => {
    await call(survivor, 'POST', '/failover/_doc', '{"text":"after"}');
    pause = performance.now() - killedAt;
  };
  const search = async (): Promise<void> => {
    for (; pause === undefined; searches++)
      await call(survivor, 'GET', '/failover/_search?allow_partial_search_results=false');
  };
  await Promise.all([write(), search()]);
  await call(survivor, 'GET', '/_cluster/health?wait_for_nodes=3&wait_for_status=green');
  return { pause: pause ?? Number.NaN, searches };
}

const data = mkdtempSync(join(tmpdir(), 'sherd-failover-'));
const args = [
  join(import.meta.dirname, '../cli/main.ts'),
  'dev',
  '--port',
  '0',
  '--data',
  data,
  '--restart-delay',
  '1s',
];
const dev = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
const exited = once(dev, 'close');
try {
  const urls = await new Promise<string[]>((resolve, reject) => {
    createInterface(dev.stdout).on('line', (line) => line.includes('"msg":"ready"') && resolve(JSON.parse(line).urls));
    exited.then(() => reject(new Error('the cluster did not start')));
  });
  await call(urls[0], 'PUT', '/failover?wait_for_active_shards=all');
  const pauses: number[] = [];
  for (let round = 1; round <= ROUNDS; round++) {
    const { pause, searches } = await failOver(urls);
    console.log(`round ${round}: a write succeeded after ${pause.toFixed(0)} ms; ${searches} searches, none failed`);
    pauses.push(pause);
  }
  pauses.sort((a, b) => a - b);
  console.log(`median ${pauses[ROUNDS >> 1].toFixed(0)} ms, worst ${pauses[ROUNDS - 1].toFixed(0)} ms`);
} finally {
  dev.kill();
  await exited;
  rmSync(data, { recursive: true, force: true });
}
