import { rmSync, writeFileSync } from 'node:fs';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { SeededRandom } from '../../engine/base/testing/random.ts';
import { ProcessCluster } from './testing/process-cluster.ts';
import { createWorkloadIndex, Workload } from './testing/workload.ts';

const ROUNDS = Number(process.env.SHERD_CHAOS_ROUNDS ?? 1);
const INDEX = 'chaos';
const SHARDS = [0, 1, 2];
/** Clients of a node that hangs move on after this many milliseconds. */
const IMPATIENT = 2000;

const cluster = new ProcessCluster();
const random = new SeededRandom(Date.now() % 2 ** 31);
let workload: Workload;

beforeAll(() => cluster.start(3));
afterAll(() => cluster.stop());
afterEach(async ({ task }) => {
  if (task.result.state === 'fail') console.log(cluster.log.slice(-100).join('\n'), workload?.failures.slice(-10));
  await workload?.stop();
  cluster.log.length = 0;
});

/** Runs a fault against the node of a random primary, under load, and then checks what the clients were told. */
function underLoad(name, patience, fault) {
  test(name, { repeats: ROUNDS - 1 }, async () => {
    const [{ rest }] = cluster.nodes;
    await rest.delete(`/${INDEX}?ignore_unavailable=true`);
    await createWorkloadIndex(cluster, INDEX, SHARDS.length);
    await cluster.settled();
    workload = new Workload(cluster, INDEX, random, patience);
    await workload.progress();
    const victim = await cluster.primaryOf(INDEX, random.pick(SHARDS));
    const others = cluster.nodes.filter((node) => node !== victim);
    await fault(victim, others);
    await cluster.settled();
    workload.targets = cluster.nodes;
    await workload.progress();
    await workload.verify();
  });
}

async function goOnWithoutIt(others) {
  await others[0].rest.get('/_cluster/health?wait_for_nodes=2&wait_for_status=yellow');
  await workload.progress();
}

const configure = (transient) => cluster.nodes[0].rest.put('/_cluster/settings', { transient });

underLoad("after kill -9 of a primary's node, no request fails on the others", undefined, async (victim, others) => {
  await victim.stop('SIGKILL');
  await goOnWithoutIt(others);
  await victim.start();
  expect(workload.failures.filter(({ node }) => node !== victim.name)).toEqual([]);
});

underLoad('a primary that is paused, replaced and resumed acknowledges nothing', IMPATIENT, async (victim, others) => {
  victim.child.kill('SIGSTOP');
  workload.targets = [...others, ...others, victim];
  await others[0].rest.get('/_cluster/health?wait_for_nodes=2');
  workload.targets = others;
  await goOnWithoutIt(others);
  workload.targets = cluster.nodes;
  victim.child.kill('SIGCONT');
});

underLoad('a primary that is cut off, but still takes requests, is fenced', IMPATIENT, async (victim, others) => {
  for (const proxy of victim.proxies) proxy.cut();
  await others[0].rest.get('/_cluster/health?wait_for_nodes=2');
  workload.targets = [...Array(8).fill(others).flat(), victim];
  await goOnWithoutIt(others);
  for (const proxy of victim.proxies) proxy.heal();
});

underLoad('reads and writes go on without a master, and a restarted one moves nothing', undefined, async () => {
  const before = await cluster.copies(INDEX);
  await cluster.master.stop('SIGKILL');
  await workload.progress();
  const refusal = await cluster.nodes[0].rest.refusal('PUT', '/another?master_timeout=10ms');
  expect(refusal).toMatchObject({ status: 503, type: 'master_not_discovered_exception' });
  await cluster.master.start();
  await cluster.settled();
  const places = (copies) => copies.map(({ shard, primary, node }) => [shard, primary, node.name]);
  expect(places(await cluster.copies(INDEX))).toEqual(places(before));
  expect(workload.failures).toEqual([]);
});

underLoad('a node whose data is wiped comes back empty, and is filled again', undefined, async (victim, others) => {
  await others[0].rest.put(`/${INDEX}/_settings`, { 'index.unassigned.node_left.delayed_timeout': '1s' });
  await victim.stop('SIGKILL');
  rmSync(victim.data, { recursive: true });
  await Promise.all([victim.start(), goOnWithoutIt(others)]);
});

underLoad('a full disk loses nothing, and the cluster heals once there is room', IMPATIENT, async (victim, others) => {
  await configure({ 'cluster.info.update.interval': '500ms' });
  writeFileSync(victim.fullDiskMarker, '');
  const copiesOnIt = async () => (await cluster.copies(INDEX)).filter(({ node }) => node === victim).length;
  await expect.poll(copiesOnIt).toBe(0);
  await others[0].rest.get('/_cluster/health?wait_for_status=green');
  await workload.progress();
  rmSync(victim.fullDiskMarker);
  await expect.poll(copiesOnIt).toBeGreaterThan(0);
  await configure({ 'cluster.info.update.interval': null });
});

underLoad('every process is killed at once, and no acknowledged write is lost', IMPATIENT, async () => {
  const processes = [cluster.master, ...cluster.nodes];
  await Promise.all(processes.map((process) => process.stop('SIGKILL')));
  await Promise.all(processes.map((process) => process.start()));
});

underLoad('shards, primaries too, leave a node and return with no failed request', undefined, async (victim) => {
  const copiesOnIt = async () => (await cluster.copies(INDEX)).filter(({ node }) => node === victim).length;
  await configure({ 'cluster.routing.allocation.exclude._name': victim.name });
  await cluster.settled();
  expect(await copiesOnIt()).toBe(0);
  await workload.progress();
  await configure({ 'cluster.routing.allocation.exclude._name': null });
  await cluster.settled();
  expect(await copiesOnIt()).toBe(2);
  await workload.progress();
  expect(workload.failures).toEqual([]);
});
