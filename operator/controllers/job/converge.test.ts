import { expect, test } from 'vitest';
import { nodeCommand } from '../../../cli/node.ts';
import { advise } from '../../../engine/cluster/metadata/advice/advise.ts';
import { runnerJob } from '../../resources/job.ts';
import { DeclaredCluster, INSTALLATION, reindexJob, searchCluster } from '../../testing/resources.ts';
import { withRunsOnly } from './orphans.ts';
import { runReport } from './status.ts';

const TENANT = { index: 'shared', routing: 'baking', filter: { term: { forum: 'baking' } } };

function sharedCluster() {
  const cluster = new DeclaredCluster('a', 'b');
  for (const name of ['shared', 'own', 'other']) cluster.declare(name);
  cluster.declareAlias('baking', TENANT);
  return cluster;
}

function move(dest, { routing = 'Keep', dropFilter = false } = {}) {
  const spec = {
    source: { index: 'baking' },
    dest: { index: dest, routing },
    cutover: { alias: 'baking', dropFilter },
  };
  return reindexJob(`to-${dest}`, spec);
}

const waitingFor = (reason) => expect.objectContaining({ reason, passing: true });

test('a job waits for what it names, and makes no index', () => {
  const cluster = new DeclaredCluster('a');
  expect(() => cluster.declareJob(move('own'))).toThrow(waitingFor('WaitingForIndex'));
  cluster.declare('own');
  expect(() => cluster.declareJob(move('own'))).toThrow(waitingFor('WaitingForIndex'));
  cluster.declare('shared');
  cluster.declareAlias('baking', TENANT);
  expect(cluster.declareJob(move('own'))).toBeUndefined();
  expect(cluster.runOf(move('own')).plan).toMatchObject({
    sources: [{ index: 'shared-000001' }],
    dest: { index: 'own-000001' },
  });
});

test('a destination gets no sizing advice until it is filled', () => {
  const cluster = sharedCluster();
  cluster.declareJob(move('own'));
  const shards = [{ bytes: 60 * 2 ** 30, docs: 1, unrefreshed: false, operations: 0 }];
  const advice = () =>
    advise(cluster.state, [{ index: cluster.index('own-000001'), shards, routingCounts: new Map() }], new Map());
  expect(advice()).toEqual([]);
  cluster.cutOver(move('own'));
  expect(advice()).toMatchObject([{ kind: 'oversized_shards' }]);
});

test('a second job on an index waits, and then starts from where the first has left the alias', () => {
  const cluster = sharedCluster();
  cluster.declareJob(move('own'));
  expect(() => cluster.declareJob(move('other'))).toThrow(waitingFor('WaitingForJob'));
  cluster.cutOver(move('own'));
  cluster.declareJob(move('other'));
  expect(cluster.runOf(move('other')).plan.sources).toMatchObject([{ index: 'own-000001' }]);
});

test.for([
  [{ script: { source: 'ctx._source.a = ' } }, 'compile'],
  [{ cutover: { alias: 'baking', cleanup: 'DeleteSourceIndices' } }, 'only a part'],
  [{ dest: { index: 'shared' } }, 'reading from'],
])('a job that can never run fails at once: %j', ([spec, words]) => {
  const cluster = sharedCluster();
  const failure = cluster.declareJob(reindexJob('job', { ...move('own').spec, ...spec }));
  expect(failure).toEqual({ reason: 'Refused', message: expect.stringContaining(words) });
  expect(cluster.state.reindexJobs.size).toBe(0);
});

test("a job may not take a SearchIndex's own alias", () => {
  const job = reindexJob('job', { source: { index: 'shared' }, dest: { index: 'own' }, cutover: { alias: 'shared' } });
  expect(() => sharedCluster().declareJob(job)).toThrow('belongs to SearchIndex shared');
});

test('a job whose run was deleted through REST does not start again', () => {
  const job = { ...move('own'), status: { startTime: '2026-01-01T00:00:00Z' } };
  expect(sharedCluster().declareJob(job)).toMatchObject({ reason: 'Cancelled' });
});

test("deleting a job ends its fence, and leaves the source and the user's destination", () => {
  const cluster = sharedCluster();
  cluster.declareJob(move('own'));
  cluster.advance(move('own'), 'copy', 'catch_up', 'fence');
  expect(runReport(cluster.runOf(move('own')), undefined).status.phase).toBe('CuttingOver');
  expect(withRunsOnly(cluster.state, new Set(['to-own-12345678']), 0)).toBe(cluster.state);
  const { reindexJobs, indices } = withRunsOnly(cluster.state, new Set(), 0);
  expect([reindexJobs.size, indices]).toEqual([0, cluster.state.indices]);
});

test('a cutover stands, even if its job is deleted first, for as long as the spec names the old target', () => {
  const cluster = sharedCluster();
  cluster.cutOver(move('own', { routing: 'Discard', dropFilter: true }));
  cluster.state = withRunsOnly(cluster.state, new Set(), 0);
  expect(cluster.declareAlias('baking', TENANT)).toEqual({ 'own-000001': {} });
  expect(cluster.declareAlias('baking', { index: 'other' })).toEqual({ 'other-000001': {} });
  expect(cluster.declareAlias('baking', TENANT)).toMatchObject({ 'shared-000001': { indexRouting: 'baking' } });
});

test('a cutover is followed once, so a spec can go back to the old target while the job is on record', () => {
  const cluster = sharedCluster();
  cluster.cutOver(move('own'));
  cluster.declareAlias('baking', { index: 'own' });
  expect(cluster.declareAlias('baking', { index: 'shared' })).toEqual({ 'shared-000001': {} });
});

test('an alias follows one cutover after another, and keeps what each has kept', () => {
  const cluster = sharedCluster();
  cluster.cutOver(move('own', { routing: 'Discard' }));
  cluster.cutOver(move('other'));
  expect(cluster.declareAlias('baking', TENANT)).toEqual({ 'other-000001': { filter: TENANT.filter } });
});

test("a job's pod is a node that `sherd node` can start, under a name that fits a label", () => {
  const job = reindexJob(`a.${'b'.repeat(250)}`, move('own').spec);
  const { metadata, spec } = runnerJob(job, searchCluster(), INSTALLATION);
  const [, ...args] = spec.template.spec.containers[0].args;
  expect(nodeCommand.parseOptions(args).unknown).toEqual([]);
  expect(nodeCommand.opts().reindexJob).toBe(metadata.name);
  expect(metadata.name).toMatch(/^[a-z0-9-]{1,57}$/);
});
