import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { newCredentials } from '../../engine/transport/testing/certificates.ts';
import { scratchFolder, startSherd } from '../testing/server.ts';

const folder = scratchFolder();
const IGNORE_DISKS = { persistent: { 'cluster.routing.allocation.disk.threshold_enabled': false } };
const dataOf = (name) => ['--port', '0', '--data', join(folder, name)];

function isRunning(processId) {
  try {
    return process.kill(processId, 0);
  } catch {
    return false;
  }
}

describe('sherd dev', async () => {
  const dev = await startSherd('dev', '--nodes', '3', '--restart-delay', '0', ...dataOf('dev'));
  afterAll(() => dev.stop());
  await dev.put('/_cluster/settings', IGNORE_DISKS);
  const nodes = async () => Object.values((await dev.get('/_nodes')).nodes);
  const processOf = async (name) => (await nodes()).find((node) => node.name === name)?.process.id;
  const explain = (primary) => dev.post('/_cluster/allocation/explain', { index: 'logs', shard: 0, primary });
  const settled = () => dev.get('/_cluster/health?wait_for_status=green&wait_for_no_relocating_shards=true');

  test('health waits for an index that does not exist yet, and answers 408 when time runs out', async () => {
    const late = await dev.send('GET', '/_cluster/health/logs?timeout=1ms');
    expect(late).toMatchObject({ status: 408, body: { status: 'red', timed_out: true } });
    const waiting = dev.get('/_cluster/health/logs?wait_for_active_shards=all&wait_for_nodes=ge(3)&level=shards');
    await dev.put('/logs');
    expect((await waiting).indices.logs.shards[0]).toMatchObject({ status: 'green', active_shards: 2 });
    expect((await dev.send('GET', '/_cluster/health?wait_for_nodes=<3&timeout=1ms')).status).toBe(408);
    expect(await dev.refusal('GET', '/_cluster/health?wait_for_nodes=some')).toMatchObject({ status: 400 });
  });

  test('a primary moves where it is told to, with its documents', async () => {
    await dev.load('logs', [{ text: 'one' }]);
    const [from, replica] = [(await explain(true)).current_node.name, (await explain(false)).current_node.name];
    const { name: to } = (await nodes()).find(({ name }) => name !== from && name !== replica);
    const move = (to_node) => ({ commands: [{ move: { index: 'logs', shard: 0, from_node: from, to_node } }] });
    expect((await dev.refusal('POST', '/_cluster/reroute', move(replica))).reason).toMatch(/already allocated/);
    await dev.post('/_cluster/reroute', move(to));
    await settled();
    expect((await explain(true)).current_node.name).toBe(to);
    expect((await dev.get('/logs/_doc/1'))._source).toEqual({ text: 'one' });
  });

  test('a copy that cannot be placed is explained by the rule that blocks it', async () => {
    const settings = { number_of_shards: 2, 'routing.allocation.total_shards_per_node': 1 };
    await dev.put('/limited', { settings });
    await dev.get('/_cluster/health?wait_for_active_shards=5');
    const explanation = await dev.get('/_cluster/allocation/explain');
    expect(explanation).toMatchObject({ index: 'limited', primary: false, can_allocate: 'no' });
    for (const { deciders } of explanation.node_allocation_decisions) {
      expect(deciders).toContainEqual(expect.objectContaining({ decider: 'shards_limit', decision: 'NO' }));
    }
    await dev.delete('/limited');
  });

  test('a search takes the copies in turn without adaptive selection, and keeps to one for a preference', async () => {
    await dev.put('/_cluster/settings', { transient: { 'cluster.routing.use_adaptive_replica_selection': false } });
    await settled();
    const servers = async (parameters) => {
      const nodes = new Set();
      for (let turn = 0; turn < 4; turn++)
        nodes.add((await dev.get(`/logs/_search?explain${parameters}`)).hits.hits[0]._node);
      return nodes.size;
    };
    expect([await servers(''), await servers('&preference=session')]).toEqual([2, 1]);
  });

  test('a search that lacks a shard answers in part, unless it is told not to', async () => {
    const settings = { number_of_shards: 4, number_of_replicas: 0, 'routing.allocation.total_shards_per_node': 1 };
    await dev.put('/partial?wait_for_active_shards=0', { settings });
    await dev.get('/_cluster/health/partial?wait_for_active_shards=3');
    expect((await dev.get('/partial/_search'))._shards).toMatchObject({
      total: 4,
      successful: 3,
      failures: [{ index: 'partial' }],
    });
    expect((await dev.refusal('GET', '/partial/_search?allow_partial_search_results=false')).status).toBe(503);
    await dev.delete('/partial');
  });

  test('a node that dies is restarted', async () => {
    const before = await processOf('node-1');
    process.kill(before, 'SIGKILL');
    await expect.poll(async () => (await processOf('node-1')) ?? before).not.toBe(before);
    await settled();
  });

  test('no node outlives it, even if it is killed', async () => {
    const processIds = (await nodes()).map((node) => node.process.id);
    await dev.stop('SIGKILL');
    await expect.poll(() => processIds.filter(isRunning)).toEqual([]);
  });
});

describe('sherd master and sherd node', () => {
  test('a cluster forms over mutual TLS, and refuses a node with another name', async () => {
    const tls = Object.entries(await newCredentials('cluster')).flatMap(([part, pem]) => {
      writeFileSync(join(folder, part), pem);
      return [`--transport-${part}`, join(folder, part)];
    });
    const start = async (command, name, ...args) => {
      const started = await startSherd(command, ...dataOf(name), ...tls, ...args);
      onTestFinished(() => started.stop('SIGKILL'));
      return started;
    };
    const master = await start('master', 'master');
    const node = (name, ...args) => start('node', name, '--master', master.url, '--name', name, ...args);
    const [coordinating] = await Promise.all([node('a', '--tiers', 'none'), node('b', '--attribute', 'zone=east')]);
    await coordinating.put('/_cluster/settings', IGNORE_DISKS);
    await coordinating.put('/logs', { settings: { 'routing.allocation.require.zone': 'east' } });
    await coordinating.load('logs', [{ text: 'one' }]);
    expect(await coordinating.ids('logs')).toEqual(['1']);
    await expect(node('c', '--cluster-name', 'other')).rejects.toThrow(/cluster name is \[other\]/);
  });
});
