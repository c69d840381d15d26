import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { SeededRandom } from '../../engine/base/testing/random.ts';
import { ProcessCluster } from './testing/process-cluster.ts';
import { createWorkloadIndex, Workload } from './testing/workload.ts';

/** The step that ends each phase. */
const STEPS = {
  pending: 'copy',
  copying: 'catch_up',
  catching_up: 'fence',
  cutting_over: 'swap',
  cleaning_up: 'finish',
};
const TENANTS = ['baking', 'cooking'];

const cluster = new ProcessCluster();
const random = new SeededRandom(Date.now() % 2 ** 31);
const rest = () => cluster.nodes[0].rest;
const status = () => rest().get('/_sherd/reindex/job');
const indicesOf = async (alias) => Object.keys(await rest().get(`/_alias/${alias}`));
const count = async (name) => (await rest().get(`/${name}/_count`)).count;
let workloads: Workload[] = [];
const progress = () => Promise.all(workloads.map((workload) => workload.progress(20)));

beforeAll(() => cluster.start(3));
afterAll(() => cluster.stop());
afterEach(async ({ task }) => {
  if (task.result.state === 'fail') console.log(cluster.log.slice(-100).join('\n'));
  cluster.holdStep('');
  await Promise.all(workloads.map((workload) => workload.stop()));
  await rest().send('DELETE', '/_sherd/reindex/job');
  await rest().delete('/old,new?ignore_unavailable=true');
  workloads = [];
  cluster.log.length = 0;
});

async function createIndices(aliases) {
  await createWorkloadIndex(cluster, 'old', 2);
  await createWorkloadIndex(cluster, 'new', 5);
  await rest().post('/_aliases', { actions: aliases.map((alias) => ({ add: { index: 'old', ...alias } })) });
  await cluster.settled();
}

const JOBS = {
  'a change from 2 shards to 5': {
    async prepare() {
      await createIndices([{ alias: 'products' }]);
      workloads = [new Workload(cluster, 'products', random)];
      return { source: { index: 'old' }, cutover: { alias: 'products', cleanup: 'delete_source_indices' } };
    },
    async check() {
      expect(await indicesOf('products')).toEqual(['new']);
      expect((await rest().send('HEAD', '/old')).status).toBe(404);
    },
  },
  "a tenant's move": {
    async prepare() {
      // One routing value puts both tenants on the shard that is fenced.
      await createIndices(TENANTS.map((alias) => ({ alias, routing: 'food', filter: { term: { tenant: alias } } })));
      workloads = TENANTS.map(
        (tenant) => new Workload(cluster, tenant, random, undefined, { fields: { tenant }, prefix: tenant }),
      );
      return {
        source: { index: 'baking' },
        dest: { routing: 'discard' },
        cutover: { alias: 'baking', drop_filter: true, cleanup: 'delete_copied_documents' },
      };
    },
    async check() {
      expect(await rest().get('/_alias/baking')).toEqual({ new: { aliases: { baking: {} } } });
      expect(await indicesOf('cooking')).toEqual(['old']);
      expect(await count('old')).toBe(await count('cooking'));
    },
  },
};

const VICTIMS = {
  async 'a source primary'() {
    const [[{ shard }]] = (await rest().get('/old/_search_shards?routing=food')).shards;
    return cluster.primaryOf('old', shard);
  },
  async "the job's node"() {
    const [{ name }] = Object.values((await rest().get(`/_nodes/${(await status()).node}`)).nodes);
    return cluster.nodes.find((node) => node.name === name);
  },
  'the master': () => cluster.master,
};

/** Takes a job through its phases under load, calls `inPhase` in each, and checks what the clients were told. */
async function cutOver(name, inPhase) {
  const { source, dest, cutover } = await JOBS[name].prepare();
  await progress();
  cluster.holdStep(STEPS.pending);
  const job = { source, dest: { index: 'new', ...dest }, cutover: { ...cutover, max_pause: '5m' } };
  await rest().put('/_sherd/reindex/job', job);
  for (const [phase, step] of Object.entries(STEPS)) {
    cluster.holdStep(step);
    await expect.poll(status).toMatchObject({ phase, node: expect.any(String) });
    if (phase !== 'cutting_over') await progress();
    await inPhase(phase);
  }
  cluster.holdStep('');
  await expect.poll(status).toMatchObject({ completed: true });
  expect(await status()).toMatchObject({ phase: 'succeeded', swapped: true });
  expect((await status()).progress.changes).toBeGreaterThan(0);
  await progress();
  await Promise.all(workloads.map((workload) => workload.stop()));
  for (const workload of workloads) await workload.verify();
  await JOBS[name].check();
  return workloads.flatMap(({ failures }) => failures);
}

test.each(Object.keys(JOBS))('%s under writes, updates and deletes fails no request', async (name) => {
  expect(await cutOver(name, () => {})).toEqual([]);
});

describe('kill -9', { timeout: 600_000 }, () => {
  const [RESHARDING, TENANT_MOVE] = Object.keys(JOBS);
  const everything = Object.keys(VICTIMS).flatMap((victim) =>
    Object.keys(JOBS).map((name) => [victim, Object.keys(STEPS), name]),
  );
  // The simulation has every victim in every phase, and so has `npm run test:chaos`.
  const sample = [
    ['a source primary', ['catching_up', 'cutting_over'], RESHARDING],
    ["the job's node", ['copying', 'cutting_over'], TENANT_MOVE],
    ['the master', ['cutting_over', 'cleaning_up'], TENANT_MOVE],
  ];

  test.each(process.env.SHERD_CHAOS_ROUNDS ? everything : sample)(
    'of %s while %j loses nothing of %s',
    async (victimName, phases, name) => {
      const failures = await cutOver(name, async (phase) => {
        if (!phases.includes(phase)) return;
        const victim = await VICTIMS[victimName]();
        for (const workload of workloads) workload.targets = cluster.nodes.filter((node) => node !== victim);
        await victim.stop('SIGKILL');
        await victim.start();
        await cluster.settled();
        for (const workload of workloads) workload.targets = cluster.nodes;
      });
      // A client of the killed node loses its connection. None is answered with an error.
      expect(failures.filter(({ isAnswered }) => isAnswered)).toEqual([]);
    },
  );
});

test('a data stream under writes rolls over, shrinks and expires on a short policy', async () => {
  const phases = {
    hot: { actions: { rollover: { max_docs: 20 } } },
    warm: { actions: { shrink: { number_of_shards: 1 } } },
  };
  const settings = { number_of_shards: 2, 'lifecycle.name': 'short' };
  await rest().put('/_cluster/settings', { transient: { 'indices.lifecycle.poll_interval': '100ms' } });
  await rest().put('/_ilm/policy/short', { policy: { phases } });
  await rest().put('/_index_template/logs', { index_patterns: 'logs', data_stream: {}, template: { settings } });
  const backing = async () =>
    (await rest().get('/_data_stream/logs')).data_streams[0].indices.map(({ index_name }) => index_name);

  let written = 0;
  do await random.pick(cluster.nodes).rest.post('/logs/_doc', { '@timestamp': written++ });
  while ((await backing()).length < 3);
  const explained = async () => Object.values((await rest().get('/logs/_ilm/explain')).indices);
  const shrunken = async () => (await explained()).filter(({ phase, step }) => phase === 'warm' && step === 'complete');
  await expect.poll(shrunken).toHaveLength(2);
  await cluster.settled();
  await rest().post('/logs/_refresh');
  expect(await count('logs')).toBe(written);
  const indices = await backing();
  expect(await rest().get(`/_cat/indices/${indices.slice(0, 2)}?h=pri`)).toBe('1\n1\n');

  await rest().put('/_ilm/policy/short', { policy: { phases: { ...phases, delete: { actions: { delete: {} } } } } });
  await expect.poll(backing).toEqual(indices.slice(2));
});
