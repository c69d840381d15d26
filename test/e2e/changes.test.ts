import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { Workload } from '../cluster/testing/workload.ts';
import {
  CLUSTER,
  crashLeader,
  example,
  LOAD_MAPPING,
  leader,
  makeOperatorsKillable,
  resource,
  useSite,
} from './testing/site.ts';

// One cluster lives through all of these, in order. Its clients talk to a node without data, which is never killed, so
// that a failed request is the cluster's fault and not that of a broken connection.
const site = useSite('changes');
const { kubectl } = site;
const INDEX = 'searchindex/products';
const SHOPS = ['pottery', 'glass', 'linen'];
const CATALOGUE = 300;
/** A copy or a cleanup of one catalogue at this rate outlasts the interval between two saves. */
const THROTTLE = 80;
const [{ spec: products }] = example('index');
let pottery: Workload;

const count = async (name, query) => (await site.rest.post(`/${name}/_count`, { query })).count;
const mugs = (name) => count(name, { match: { name: 'mug' } });
const aliasOf = async (name) =>
  Object.entries(await site.rest.get(`/_alias/${name}`)).map(([index, { aliases }]) => ({ index, ...aliases[name] }));
const exists = async (index) => (await site.rest.send('HEAD', `/${index}`)).status === 200;
const hold = (phase) => site.rest.put('/_scripts/hold', { script: { lang: 'painless', source: `"${phase}"` } });
const running = async () => (await site.rest.get('/_sherd/reindex')).jobs.filter(({ completed }) => !completed);
const succeeds = (job) => site.reaches(`reindexjob/${job}`, { phase: 'Succeeded', Complete: { status: 'True' } });

function stock(name, shop) {
  const lines = Array.from({ length: CATALOGUE }, (_, at) => [
    { index: { _id: `${shop}-${at}` } },
    { shop, name: 'mug' },
  ]);
  return site.rest.post(`/${name}/_bulk?refresh=true`, lines.flat());
}

function tenant(shop) {
  const targets = [{ index: 'products', routing: shop, filter: { term: { shop } } }];
  return resource('IndexAlias', shop, { targets });
}

async function verify(load: Workload) {
  await load.progress(10);
  await load.verify();
  expect(load.failures).toEqual([]);
}

test('a cluster serves a shared index to three tenants', async () => {
  const [cluster] = example('cluster');
  const [pool] = cluster.spec.nodePools;
  const holder = readFileSync(join(import.meta.dirname, 'testing/hold.js'), 'utf8');
  const env = [{ name: 'NODE_OPTIONS', value: `--import=data:text/javascript,${encodeURIComponent(holder)}` }];
  const spec = {
    nodePools: [
      { ...pool, replicas: 2, podTemplate: { spec: { shareProcessNamespace: true } } },
      { ...pool, name: 'front', replicas: 1, tier: 'none' },
    ],
    reindexJobs: { podTemplate: { spec: { shareProcessNamespace: true, containers: [{ name: 'sherd', env }] } } },
    settings: { 'indices.lifecycle.poll_interval': '500ms' },
  };
  await makeOperatorsKillable();
  await kubectl.apply(
    { ...cluster, spec },
    resource('SearchIndex', 'products', { ...products, shards: 2 }),
    ...SHOPS.map(tenant),
  );
  await kubectl(
    `wait --for=condition=Ready --timeout=3m ${CLUSTER} ${INDEX} ${SHOPS.map((shop) => `sal/${shop}`).join(' ')}`,
  );
  await site.connect('quickstart-front-0');
  await site.settled();
  await site.rest.put('/_template/load', { index_patterns: ['*-products-*'], mappings: LOAD_MAPPING });
  for (const shop of SHOPS) await stock(shop, shop);
  expect(await mugs('products')).toBe(SHOPS.length * CATALOGUE);
  pottery = await site.load('pottery', { shop: 'pottery' });
});

test('shards go from 2 to 5 under load, through a second edit in mid-flight, and the tenants go along', async () => {
  const load = await site.load('products', { shop: 'none' });
  await hold('copying');
  await kubectl.edit(INDEX, { shards: 3, reindex: { requestsPerSecond: THROTTLE } });
  await site.reaches(INDEX, { phase: 'Reindexing', shards: 2, nextIndex: 'products-000002' });
  const positive = expect.toSatisfy((figure) => figure > 0);
  await site.reaches('reindexjob/products-000002', {
    phase: 'Copying',
    copied: positive,
    total: positive,
    rate: positive,
  });
  expect(await mugs('products*')).toBe(SHOPS.length * CATALOGUE);

  await kubectl.edit(INDEX, { shards: 5, reindex: null });
  await expect.poll(() => exists('products-000002')).toBe(false);
  await hold('nothing');
  await site.reaches(INDEX, {
    phase: 'Ready',
    shards: 5,
    index: 'products-000003',
    previousIndices: ['products-000001'],
  });
  await verify(load);
  for (const shop of SHOPS) {
    expect(await aliasOf(shop)).toMatchObject([{ index: 'products-000003', index_routing: shop }]);
    expect(await mugs(shop)).toBe(CATALOGUE);
  }
  expect(await kubectl.names('reindexjobs')).toEqual(['products-000003']);
  await kubectl('wait --for=condition=Complete --timeout=3m reindexjob/products-000003');
  await expect.poll(() => kubectl.list('jobs')).toMatchObject([{ status: { succeeded: 1 } }]);
});

test('the previous generation is deleted once its time is up', async () => {
  expect(await exists('products-000001')).toBe(true);
  await kubectl.edit(INDEX, { keepPreviousGeneration: '1s' });
  await expect.poll(() => exists('products-000001')).toBe(false);
});

test('the example moves one tenant out, the others are untouched, and its IndexAlias does not flip back', async () => {
  const others = async () => {
    const search = {
      size: 1000,
      sort: ['_doc'],
      seq_no_primary_term: true,
      query: { terms: { shop: ['glass', 'linen'] } },
    };
    const { hits } = (await site.rest.post('/products/_search', search)).hits;
    return hits.map(({ _id, _seq_no, _routing }) => `${_id} ${_seq_no} ${_routing}`).sort();
  };
  const before = await others();
  await kubectl('apply -f examples/move-tenant.yaml');
  await succeeds('move-pottery');
  await verify(pottery);
  expect(await mugs('pottery')).toBe(CATALOGUE);
  expect(await count('products', { term: { shop: 'pottery' } })).toBe(0);
  expect([before.length, await others()]).toEqual([2 * CATALOGUE, before]);

  await kubectl('delete reindexjob/move-pottery');
  await kubectl.set('sal/pottery', 'targets/0/isWriteIndex', true);
  const index = 'pottery-products-000001';
  await site.reaches('sal/pottery', { phase: 'Ready', indices: [index], cutover: { index: 'pottery-products' } });
  expect(await aliasOf('pottery')).toEqual([{ index, is_write_index: true }]);
  await kubectl.edit('sal/pottery', { targets: [{ index: 'pottery-products' }] });
  await site.reaches('sal/pottery', { phase: 'Ready', indices: [index] });
  expect(await site.status('sal/pottery')).not.toHaveProperty('cutover');
});

test('a rejected document fails a job by id and reason, and deleting a job cancels it, both with no swap', async () => {
  const job = (name, spec) =>
    resource('ReindexJob', name, {
      source: { index: 'linen' },
      dest: { index: name },
      cutover: { alias: 'linen' },
      ...spec,
    });
  const before = await aliasOf('linen');
  await site.rest.put('/numbered', { mappings: { properties: { name: { type: 'long' } } } });
  await site.rest.put('/slow', {});
  await kubectl.apply(job('slow', { requestsPerSecond: 1 }));
  await site.reaches('reindexjob/slow', { phase: 'Copying' });
  await expect(kubectl.edit('reindexjob/slow', { source: { query: { match_all: {} } } })).rejects.toThrow(
    'only requestsPerSecond',
  );
  await expect(kubectl.edit('reindexjob/slow', { script: { source: '' } })).rejects.toThrow('only requestsPerSecond');
  await kubectl.apply(job('numbered'));
  await site.reaches('reindexjob/numbered', { phase: 'Pending', Complete: { reason: 'WaitingForJob' } });

  await kubectl('delete reindexjob/slow');
  const message = expect.stringMatching(/linen-\d+.*\[name\]/);
  await site.reaches('reindexjob/numbered', { phase: 'Failed', Failed: { status: 'True', message } });
  expect(await running()).toEqual([]);
  expect([await aliasOf('linen'), await mugs('linen')]).toEqual([before, CATALOGUE]);
  await site.rest.delete('/slow,numbered');
});

describe("with the job's pod, a source primary and the operator killed", () => {
  const JOBS = ['move-glass', 'reviews-000002'];
  let loads: Workload[];

  /** Resolves once both jobs are held in the phase, or the one that has it. */
  async function heldIn(phase) {
    const figure = { copying: 'copied', cleaning_up: 'cleaned' }[phase];
    const isHeld = (job) => job.phase === phase && job.node !== undefined && job.progress[figure] !== 0;
    const held = async () => (await running()).map(isHeld);
    await expect.poll(held, { interval: 100 }).toEqual(phase === 'cleaning_up' ? [true] : [true, true]);
    return running();
  }

  async function killPods(jobs) {
    const { nodes } = await site.rest.get('/_nodes');
    await Promise.all(jobs.map(({ node }) => site.crashNode(nodes[node].name)));
    const isReplaced = ({ node }) => !(node in nodes);
    await expect.poll(async () => (await running()).every(isReplaced), { interval: 100 }).toBe(true);
  }

  /** A node that leads a shard of each source, or else one after the other. The last may not be back yet. */
  async function killPrimaries() {
    const leaders = async (path) => {
      const { nodes, shards } = await site.rest.get(`/${path}`);
      return shards.flat().flatMap(({ primary, node }) => (primary ? nodes[node].name : []));
    };
    const glassLeader = async () => (await leaders('products/_search_shards?routing=glass'))[0];
    const [ofGlass, ofReviews] = [await glassLeader(), await leaders('reviews/_search_shards')];
    if (!ofReviews.includes(ofGlass)) {
      await site.crashNode(ofReviews[0]);
      await site.settled();
    }
    await site.crashNode(ofGlass);
    await expect.poll(glassLeader, { interval: 100 }).not.toBe(ofGlass);
  }

  async function killOperator() {
    const killed = await crashLeader();
    await expect.poll(leader).not.toBe(killed);
    await site.settled();
  }

  test('a tenant move and a resharding start', async () => {
    const [own, move] = example('move-tenant');
    const patient = { requestsPerSecond: THROTTLE, maxPause: '30s' };
    await kubectl.apply(
      resource('SearchIndex', 'reviews', { ...products, shards: 2, reindex: patient }),
      resource('SearchIndex', 'glass-products', own.spec),
    );
    await site.reaches('six/reviews', { phase: 'Ready', health: 'green' });
    await stock('reviews', 'reviews');
    loads = [await site.load('glass', { shop: 'glass' }), await site.load('reviews')];
    await hold('pending');
    await kubectl.edit('six/reviews', { shards: 5 });
    await kubectl.apply(
      resource('ReindexJob', 'move-glass', {
        source: { index: 'glass' },
        dest: { ...move.spec.dest, index: 'glass-products' },
        requestsPerSecond: THROTTLE,
        cutover: { ...move.spec.cutover, alias: 'glass', maxPause: patient.maxPause },
      }),
    );
    await site.settled();
  });

  test.for([
    ['Pending', 'pending'],
    ['Copying', 'copying'],
    ['CatchingUp', 'catching_up'],
    ['CuttingOver', 'cutting_over'],
    ['CleaningUp', 'cleaning_up'],
  ])('in the phase %s, no request fails', async ([shown, phase]) => {
    await hold(phase);
    for (const kill of [killPods, killPrimaries, killOperator]) {
      await site.reaches('reindexjob/move-glass', { phase: shown });
      await kill(await heldIn(phase));
    }
    expect(loads.flatMap(({ failures }) => failures)).toEqual([]);
  });

  test('both end well, with no lost write and no deleted document back', async () => {
    await hold('nothing');
    for (const job of JOBS) await succeeds(job);
    await site.reaches('six/reviews', { phase: 'Ready', shards: 5, index: 'reviews-000002' });
    await site.reaches('sal/glass', { indices: ['glass-products-000001'], cutover: { index: 'glass-products' } });
    for (const load of loads) await verify(load);
    await site.rest.post('/products/_refresh');
    expect(await count('products', { term: { shop: 'glass' } })).toBe(0);
    expect(await Promise.all(['glass', 'reviews', 'linen'].map(mugs))).toEqual([CATALOGUE, CATALOGUE, CATALOGUE]);
  });
});

test('a data stream rolls over, shrinks and expires on a short policy', async () => {
  const [clicks] = example('data-stream');
  const lifecycle = { rollover: { maxDocs: 10 }, warm: { ...clicks.spec.lifecycle.warm, after: '0s' } };
  await kubectl.apply({ ...clicks, spec: { ...clicks.spec, lifecycle } });
  await site.reaches('six/clicks', { phase: 'Ready', index: expect.stringMatching(/-000001$/) });
  const backing = async () => {
    const rows = await site.rest.get('/_cat/indices/clicks?format=json&h=index,pri');
    return Object.fromEntries(rows.map(({ index, pri }) => [Number(index.slice(-6)), Number(pri)]));
  };

  let written = 0;
  const write = async () => {
    await site.rest.post('/clicks/_doc?refresh=true', { '@timestamp': Date.now(), page: `/${written}` });
    written++;
    return backing();
  };
  await expect.poll(write, { interval: 100 }).toMatchObject({ 1: 1 });
  await site.reaches('six/clicks', { phase: 'Ready', shards: 2, index: expect.not.stringMatching(/-000001$/) });
  await expect.poll(() => count('clicks')).toBe(written);

  await kubectl.edit('six/clicks', { lifecycle: { delete: { after: '1s' } } });
  await expect.poll(async () => Object.values(await backing())).toEqual([2]);
  expect(await count('clicks')).toBeLessThan(10);
});
