import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { Metrics } from '../../operator/metrics.ts';
import { serveForTests } from '../testing/server.ts';

const ROOT = join(import.meta.dirname, '../..');
const sherd = await serveForTests('--name', 'only\u001b[2J');
const status = (url: string) =>
  promisify(execFile)(process.execPath, [join(ROOT, 'cli/main.ts'), 'status', '--url', url]);
const logged = (message: string) =>
  sherd.output.filter((line) => line.includes(`"msg":"${message}"`)).map((line) => JSON.parse(line));

await sherd.put('/books', { aliases: { shelf: {} } });
await sherd.load('books', [{ title: 'one' }, { title: 'two' }]);

test('metrics count documents and requests, and forget a deleted index', async () => {
  await sherd.load('brief', [{}]);
  expect(await sherd.get('/_sherd/metrics')).toContain('sherd_documents{index="brief",role="primary"} 1');
  await sherd.delete('/brief');
  await sherd.get('/books/_search');
  await sherd.send('GET', '/absent/_search?q=_bulk');
  const metrics = await sherd.get('/_sherd/metrics');
  expect(metrics).not.toContain('brief');
  expect(metrics).toContain('sherd_indexed_documents_total{index="books",role="primary"} 2');
  expect(metrics).toContain('sherd_http_request_seconds_count{api="search",status="200"} 1');
  expect(metrics).toContain('sherd_http_request_seconds_count{api="search",status="404"} 1');
  expect(metrics).toContain('sherd_node_seen_health{status="yellow"} 1');
});

test('the dashboard draws only metrics that the engine or the operator has', async () => {
  const operator = new Metrics({ list: () => [] }, { all: () => [] });
  const served = (await sherd.get('/_sherd/metrics')) + (await operator.registry.metrics());
  const dashboard = readFileSync(join(ROOT, 'charts/sherd/dashboards/sherd.json'), 'utf8');
  const drawn = dashboard.match(/\b(sherd|process)_\w+/g).map((name) => name.replace(/_(count|bucket)$/, ''));
  expect(drawn.length).toBeGreaterThan(10);
  expect(drawn.filter((name) => !served.includes(`# TYPE ${name} `))).toEqual([]);
});

test('the slow log has what passes a threshold, and nothing else', async () => {
  await sherd.load('slow', [{}]);
  await sherd.put('/slow/_settings', {
    'search.slowlog.threshold.query': { warn: '1h', debug: '0ms' },
    'indexing.slowlog.threshold.index.warn': '0ms',
  });
  for (const index of ['books', 'slow']) await sherd.get(`/${index}/_search?q=needle`);
  await sherd.put('/slow/_doc/late', {});
  await expect.poll(() => logged('slow write')).toMatchObject([{ level: 'warn', index: 'slow', first_id: 'late' }]);
  expect(logged('slow query')).toMatchObject([
    { level: 'info', threshold: 'debug', index: 'slow', shard: 0, request: expect.stringContaining('needle') },
  ]);
});

test('`sherd status` shows the cluster, says why a copy has no node, and prints no control character', async () => {
  const { stdout } = await status(sherd.url);
  expect(stdout).toMatch(/^sherd is yellow: 1 node/);
  expect(stdout).toMatch(/books +yellow +1 shard +2 documents .* as shelf/);
  expect(stdout).toContain('only\ufffd[2J');
  expect(stdout).toMatch(/books\[0\] replica +unassigned: \[same_shard\]/);
});

test('the console serves its own files and no others', async () => {
  expect((await sherd.send('GET', '/_sherd/console/')).headers['content-type']).toContain('text/html');
  for (const name of ['tsconfig.json', '..%2Fcli%2Fmain.ts']) {
    expect((await sherd.send('GET', `/_sherd/console/${name}`)).status).toBe(404);
  }
});
