import { randomBytes } from 'node:crypto';
import { expect, inject, test } from 'vitest';
import type { Workload } from '../cluster/testing/workload.ts';
import {
  CLUSTER,
  crashLeader,
  leader,
  makeOperatorsKillable,
  NODE_PODS,
  scaleOperators,
  useSite,
} from './testing/site.ts';
import { kubectlIn, OPERATOR_NAMESPACE, OPERATOR_PODS } from './testing/tools.ts';

// One cluster lives through all of these, in order, under one load.
const site = useSite('cluster');
const { kubectl } = site;
const INDEX = 'searchindex/products';
const CATALOGUE = 400;
let load: Workload;

const scaleTo = (replicas) => kubectl.set(CLUSTER, 'nodePools/0/replicas', replicas);
const podIds = async () => (await kubectl.list(NODE_PODS)).map(({ metadata }) => metadata.uid);
const podId = async (name) => (await kubectl.get(`pod/${name}`)).metadata.uid;
const mugs = async () => (await site.rest.post('/pottery/_count', { query: { match: { name: 'mug' } } })).count;

async function copiesByNode() {
  const byNode = Map.groupBy(await site.copies('products'), ({ node }) => node.name);
  return Object.fromEntries([...byNode].map(([name, copies]) => [name, copies.length]));
}

/** Waits until the cluster is at rest and the load has got further. Gives the requests that failed since the last call. */
async function failures() {
  await site.settled();
  await load.progress(10);
  return load.failures.splice(0);
}

test('the examples, applied in any order, give a green cluster that takes TLS and the generated password', async () => {
  await makeOperatorsKillable();
  await kubectl('apply -f examples/alias.yaml -f examples/index.yaml');
  await site.reaches(INDEX, { Ready: { status: 'False', reason: 'WaitingForCluster' } });
  await kubectl('apply -f examples/cluster.yaml');
  await kubectl(`wait --for=condition=Ready --timeout=3m ${CLUSTER} ${INDEX} indexalias/pottery`);
  await site.connect();
  await site.settled();

  const product = (shop) => ({ shop, name: `mug ${randomBytes(500).toString('hex')}` });
  await site.rest.load(
    'pottery',
    Array.from({ length: CATALOGUE / 4 }, () => product('pottery')),
  );
  const others = Array.from({ length: CATALOGUE }, () => [{ index: {} }, product('glass')]);
  await site.rest.post('/products/_bulk?refresh=true', others.flat());
  expect(await mugs()).toBe(CATALOGUE / 4);
  for (const authorization of ['none', `Basic ${btoa('admin:guess')}`])
    expect(await site.rest.send('GET', '/products/_search', undefined, { authorization })).toMatchObject({
      status: 401,
    });
  for (const { spec } of await kubectl.list(NODE_PODS))
    expect(spec.volumes.filter(({ projected }) => projected)).toEqual([]);
  load = await site.load('products');
});

test('a rolling restart replaces every pod with no failed request, even of an index without replicas', async () => {
  await site.rest.put('/unreplicated', { settings: { number_of_shards: 2, number_of_replicas: 0 } });
  const unreplicated = await site.load('unreplicated');
  const before = await podIds();
  await kubectl.set(CLUSTER, 'nodePools/0/podTemplate', { spec: { shareProcessNamespace: true } });
  expect(await failures()).toEqual([]);
  expect((await podIds()).filter((id) => before.includes(id))).toEqual([]);
  await unreplicated.verify();
  expect(unreplicated.failures).toEqual([]);
  await site.rest.delete('/unreplicated');
});

test('a broken image stops the roll at one pod, and undoing the edit mends that pod alone', async () => {
  const before = await podIds();
  await kubectl.edit(CLUSTER, { image: `${inject('image')}-missing` });
  const message = expect.stringMatching(/one_pod_at_a_time.*quickstart-main-2 is in (ErrImagePull|ImagePullBackOff)/);
  await site.reaches(CLUSTER, { Ready: { status: 'False', message }, health: 'yellow' });
  expect((await kubectl.get('pdb/quickstart-nodes')).spec.maxUnavailable).toBe(0);
  await kubectl.edit(CLUSTER, { image: null });
  expect(await failures()).toEqual([]);
  expect((await podIds()).slice(0, 2)).toEqual(before.slice(0, 2));
  expect((await kubectl.get('pdb/quickstart-nodes')).spec.maxUnavailable).toBe(1);
});

test('going from 3 nodes to 4 rebalances, and from 4 to 2 drains, with no failed request', async () => {
  await scaleTo(4);
  expect(await failures()).toEqual([]);
  expect(Object.values(await copiesByNode())).toEqual([2, 2, 2, 2]);
  await scaleTo(2);
  expect(await failures()).toEqual([]);
  expect(await copiesByNode()).toEqual({ 'quickstart-main-0': 4, 'quickstart-main-1': 4 });
  await expect.poll(() => kubectl.names('pvc')).toEqual(['data-quickstart-main-0', 'data-quickstart-main-1']);
});

test('a drain that cannot end waits and says why, and undoing the edit undoes it', async () => {
  const before = await podIds();
  await scaleTo(1);
  await site.reaches(CLUSTER, {
    phase: 'DrainingBlocked',
    Ready: { message: expect.stringContaining('[same_shard]') },
  });
  await scaleTo(2);
  expect(await failures()).toEqual([]);
  expect(await podIds()).toEqual(before);
  expect(JSON.stringify(await site.rest.get('/_cluster/settings'))).not.toContain('quickstart-main');
});

test('a shard limit that blocks a copy is reported, and raising it clears the report', async () => {
  const limited = 'searchindex/limited';
  const { apiVersion, kind, spec } = await kubectl.get(INDEX);
  await kubectl.apply({
    apiVersion,
    kind,
    metadata: { name: 'limited' },
    spec: { ...spec, shards: 2, maxShardsPerNode: 1, deletionPolicy: 'Delete' },
  });
  const blocked = (setting) => ({ rule: 'shards_limit', primary: false, message: expect.stringContaining(setting) });
  const byIndex = blocked('index.routing.allocation.total_shards_per_node=1');
  await site.reaches(limited, {
    health: 'yellow',
    Allocated: { reason: 'CopyBlocked' },
    blockedCopies: [byIndex, byIndex],
  });

  await kubectl.edit(CLUSTER, { allocation: { maxShardsPerNode: 5 } });
  await site.reaches(CLUSTER, { phase: 'Ready' });
  await kubectl.edit(limited, { maxShardsPerNode: 2 });
  const byCluster = blocked('cluster.routing.allocation.total_shards_per_node=5');
  await site.reaches(limited, { blockedCopies: [byCluster, byCluster] });

  await kubectl.edit(CLUSTER, { allocation: { maxShardsPerNode: 100 } });
  await site.reaches(limited, { health: 'green', Allocated: { status: 'True' } });
  expect(await site.status(limited)).not.toHaveProperty('blockedCopies');
  await kubectl(`delete ${limited} --timeout=1m`);
  expect(await site.rest.send('HEAD', '/limited-000001')).toMatchObject({ status: 404 });
});

test('when the leading operator is killed in the middle of a move, the other finishes it', async () => {
  const throttle = (rate) => kubectl.edit(CLUSTER, { settings: { 'indices.recovery.max_bytes_per_sec': rate } });
  await throttle('1kb');
  await scaleTo(3);
  const moving = async () => (await site.rest.get('/_cluster/health')).relocating_shards;
  await expect.poll(moving).toBeGreaterThan(0);
  const killed = await crashLeader();
  await expect.poll(leader).not.toBe(killed);
  expect(await moving()).toBeGreaterThan(0);
  await throttle(null);
  expect(await failures()).toEqual([]);
  expect(Object.values(await copiesByNode()).sort()).toEqual([2, 3, 3]);
});

test('with no operator at all, reads and writes go on', async () => {
  await scaleOperators(0);
  try {
    await load.progress(150);
    expect(await mugs()).toBe(CATALOGUE / 4);
  } finally {
    await scaleOperators(2);
  }
  await expect.poll(leader).toBeDefined();
  expect(await failures()).toEqual([]);
});

test('a pod that is killed and force-deleted comes back, and the cluster ends green', async () => {
  const { name } = (await site.copies('products')).find(({ primary }) => primary).node;
  const before = await podId(name);
  await site.crashNode(name);
  await expect.poll(() => podId(name)).not.toBe(before);
  await kubectl(`wait --for=condition=Ready --timeout=3m pod/${name}`);
  await failures();
  expect(await mugs()).toBe(CATALOGUE / 4);
});

test('a pod whose volume is gone is filled again', async () => {
  const name = 'quickstart-main-1';
  const nodeId = async () => Object.keys((await site.rest.get(`/_nodes/${name}`)).nodes);
  const before = await nodeId();
  await kubectl.edit(CLUSTER, { allocation: { nodeLeftDelay: '5s' } });
  await kubectl(`delete pvc data-${name} --wait=false`);
  await site.crashNode(name);
  await expect.poll(async () => (await nodeId()).filter((id) => !before.includes(id))).toHaveLength(1);
  await failures();
  expect((await copiesByNode())[name]).toBeGreaterThanOrEqual(2);
  expect(await mugs()).toBe(CATALOGUE / 4);
});

test('every copy holds every acknowledged write, and no deleted document', () => load.verify());

test('sizing advice is a condition, with its remedy', () =>
  site.reaches(INDEX, {
    WellSized: { status: 'False', reason: 'UndersizedShards', message: expect.stringContaining('"shards":1') },
  }));

test('the leader serves metrics, and all logs are JSON lines that hold no secret', async () => {
  const operators = kubectlIn(OPERATOR_NAMESPACE);
  const scrape = "fetch('http://127.0.0.1:8080/metrics').then((reply) => reply.text()).then(console.log)";
  const metrics = await operators(`exec ${await leader()} -- node -e`, scrape);
  expect(metrics).toContain('\nsherd_operator_leader 1\n');
  expect(metrics).toContain(`cluster_namespace="${site.namespace}",cluster="quickstart",status="green"} 1\n`);

  const logs =
    (await operators(`logs --tail=-1 -l ${OPERATOR_PODS}`)) + (await kubectl('logs --tail=-1 -l sherd.dev/cluster'));
  for (const line of logs.trim().split('\n')) expect(JSON.parse(line)).toHaveProperty('level');
  const { password } = (await kubectl.get('secret/quickstart-admin')).data;
  for (const secret of [password, atob(password), btoa(`admin:${atob(password)}`), 'PRIVATE KEY'])
    expect(logs).not.toContain(secret);
});

test('a cluster at rest causes no writes to the API but those of the Lease', async () => {
  const { count } = await site.rest.get('/products/_count');
  await site.reaches(INDEX, { documents: count });
  // The metrics are the API server's own count. A survey of the nodes falls within this many renewals of the Lease.
  const writes = async () => {
    const lines = (await kubectl('get --raw /metrics')).split('\n');
    const ours =
      /^apiserver_request_total.*resource="(search\w+|indexaliases|secrets|services|statefulsets|poddisruptionbudgets|persistentvolumeclaims|pods)".*verb="(APPLY|PATCH|POST|PUT|DELETE)"/;
    return lines.filter((line) => ours.test(line));
  };
  const renewedAt = async () =>
    Date.parse((await kubectlIn(OPERATOR_NAMESPACE).get('lease/sherd-operator')).spec.renewTime);
  await expect
    .poll(async () => {
      const [before, since] = [await writes(), await renewedAt()];
      await expect.poll(renewedAt, { interval: 5000 }).toBeGreaterThan(since + 32_000);
      return (await writes()).filter((line) => !before.includes(line));
    })
    .toEqual([]);
});

test('deleting the SearchCluster and applying it again brings every document back', async () => {
  await kubectl(`delete ${CLUSTER}`);
  await expect.poll(() => kubectl.names(NODE_PODS)).toEqual([]);
  await site.reaches(INDEX, { phase: 'WaitingForCluster' });
  await kubectl('apply -f examples/cluster.yaml');
  await load.verify();
  expect(await mugs()).toBe(CATALOGUE / 4);
  await site.reaches(INDEX, { phase: 'Ready', index: 'products-000001' });
});

test('deleting its namespace does not hang, even with finalizers', async () => {
  for (const name of [CLUSTER, INDEX, 'indexalias/pottery']) await kubectl.edit(name, { deletionPolicy: 'Delete' });
  await expect.poll(async () => (await kubectl.get(INDEX)).metadata.finalizers).toHaveLength(1);
  await site.disconnect();
  await kubectl(`delete namespace ${site.namespace} --timeout=3m`);
  expect(await kubectl.names('namespaces')).not.toContain(site.namespace);
});
