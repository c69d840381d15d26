import { expect, test } from 'vitest';
import { definitionOf } from '../../../engine/cluster/metadata/testing/metadata-cluster.ts';
import { REINDEX_JOBS } from '../../api/reindex-job.ts';
import { DeclaredCluster, indexSpec } from '../../testing/resources.ts';
import { withRunsOnly } from '../job/orphans.ts';
import { fillNextGeneration } from './fill.ts';

const HOUR = 3_600_000;
const titleAs = (type) => ({ properties: { title: { type } } });

/** A SearchIndex `books`, and the ReindexJobs that its controller keeps. */
class Books extends DeclaredCluster {
  jobs = new Map();
  #edits = 0;
  #resource;
  #objects = {
    list: () => [...this.jobs.values()],
    get: (_, { name }) => this.jobs.get(name),
    create: (_, { metadata, spec }) =>
      this.jobs.getOrInsert(metadata.name, {
        metadata: { ...metadata, uid: 'uid' },
        spec: REINDEX_JOBS.spec.parse(spec),
      }),
    patch: (_, { name }, { spec }) => Object.assign(this.jobs.get(name).spec, spec),
    delete: (_, { metadata }) => this.jobs.delete(metadata.name),
  };

  constructor() {
    super('a', 'b');
  }

  edit(spec) {
    this.#resource = {
      metadata: { namespace: 'shop', name: 'books', uid: 'books', generation: ++this.#edits },
      spec: indexSpec(spec),
    };
    return this.reconcile();
  }

  reconcile() {
    return fillNextGeneration(this.#resource, this.declare('books', this.#resource.spec), this.state, this.#objects);
  }
}

test('what can change in place makes no generation', async () => {
  const books = new Books();
  await books.edit({ settings: { refresh_interval: '5s' } });
  expect(await books.edit({ replicas: 0, mappings: titleAs('text') })).toBeUndefined();
  expect(books.indexNames).toEqual(['books-000001']);
  expect(books.index('books-000001').settings).not.toHaveProperty(['index.refresh_interval']);
});

test.for([
  ['shards', { shards: 5, mappings: titleAs('text') }],
  ["a field's type", { mappings: titleAs('keyword') }],
  ['analysis', { mappings: titleAs('text'), settings: { analysis: { analyzer: { default: { type: 'keyword' } } } } }],
])('a change of %s builds a hidden generation, which takes every alias, and the old one expires', async ([, spec]) => {
  const books = new Books();
  await books.edit({ mappings: titleAs('text') });
  books.declareAlias('shelf', { index: 'books', routing: 'shelf' });
  expect(await books.edit(spec)).toMatchObject({ reason: 'Reindexing' });
  expect(books.index('books-000002').settings['index.hidden']).toBe('true');

  books.cutOver(books.jobs.get('books-000002'));
  expect(books.declareAlias('shelf', { index: 'books', routing: 'shelf' })).toMatchObject({
    'books-000002': { indexRouting: 'shelf' },
  });
  expect(await books.reconcile()).toBeUndefined();
  expect(books.index('books-000002').settings).not.toHaveProperty(['index.hidden']);
  books.now += HOUR - 1;
  await books.reconcile();
  expect(books.indexNames).toEqual(['books-000001', 'books-000002']);
  books.now += 1;
  await books.reconcile();
  expect(books.indexNames).toEqual(['books-000002']);
});

test('under Manual, a change is only reported', async () => {
  const books = new Books();
  await books.edit({});
  expect(await books.edit({ shards: 2, updateStrategy: 'Manual' })).toMatchObject({ reason: 'ReindexNeeded' });
  expect([books.indexNames, books.jobs.size]).toEqual([['books-000001'], 0]);
});

test('a second edit keeps the job if it can, and else ends it, fence and all', async () => {
  const books = new Books();
  await books.edit({ shards: 1 });
  await books.edit({ shards: 2 });
  const job = books.jobs.get('books-000002');
  books.declareJob(job);
  books.advance(job, 'copy', 'catch_up', 'fence');
  await books.edit({ shards: 2, replicas: 0, reindex: { requestsPerSecond: 7 } });
  books.declareJob(job);
  expect(books.runOf(job)).toMatchObject({ phase: 'cutting_over', requestsPerSecond: 7 });

  await books.edit({ shards: 3 });
  expect([books.indexNames, [...books.jobs.keys()]]).toEqual([['books-000001', 'books-000003'], ['books-000003']]);
  expect(books.state.reindexJobs.size).toBe(0);
  expect(await books.edit({ shards: 1 })).toBeUndefined();
  expect([books.indexNames, books.jobs.size]).toEqual([['books-000001'], 0]);
});

test('a failed job is reported until the spec is edited, and the next try has an empty generation', async () => {
  const books = new Books();
  await books.edit({});
  await books.edit({ shards: 2 });
  const job = books.jobs.get('books-000002');
  books.declareJob(job);
  job.status = { conditions: [{ type: 'Failed', message: 'document [7] was rejected' }] };
  expect(await books.reconcile()).toMatchObject({ reason: 'ReindexFailed', message: expect.stringContaining('[7]') });

  await books.edit({ shards: 2, replicas: 0 });
  expect(books.jobs.size).toBe(0);
  books.state = withRunsOnly(books.state, new Set(), books.now);
  await books.reconcile();
  expect([books.indexNames, [...books.jobs.keys()]]).toEqual([['books-000001', 'books-000003'], ['books-000003']]);
});

test('an adopted index gives its name to the alias of its next generation, with the fields that it had', async () => {
  const books = new Books();
  books.submit('createIndex', { name: 'books', definition: definitionOf({ mappings: titleAs('text') }) });
  expect(await books.edit({})).toBeUndefined();
  await books.edit({ shards: 2 });
  books.cutOver(books.jobs.get('books-000001'));
  expect(await books.reconcile()).toBeUndefined();
  expect(books.indexNames).toEqual(['books-000001']);
  expect(books.index('books-000001').mapping).toMatchObject(titleAs('text'));
});

test('a cutover made through REST is followed, and not undone', async () => {
  const books = new Books();
  await books.edit({});
  books.submit('createIndex', { name: 'by-hand', definition: definitionOf() });
  const job = { metadata: { name: 'job', uid: 'uid' } };
  const definition = {
    source: ['books'],
    dest: 'by-hand',
    alias: 'books',
    keepsRouting: true,
    cleanup: 'none',
    maxPause: 5000,
  };
  books.submit('startReindex', { id: 'job-uid', definition, requestsPerSecond: Infinity });
  books.advance(job, 'copy', 'catch_up', 'fence', 'swap');
  await books.reconcile();
  expect([...books.index('by-hand').aliases.keys()]).toEqual(['books']);
  expect(books.index('books-000001').aliases.size).toBe(0);
});

test('a lifecycle declares a stream with its policy, and a change of shards waits for the next rollover', () => {
  const cluster = new DeclaredCluster('a', 'b');
  const lifecycle = { warm: { after: '7d', shrinkTo: 1, forceMergeTo: 1 }, delete: { after: '90d' } };
  expect(cluster.declare('logs', { shards: 2, lifecycle })).toBeUndefined();
  expect(cluster.index(cluster.indexNames[0]).settings['index.lifecycle.name']).toBe('searchindex-logs');
  expect(cluster.declare('logs', { shards: 4, lifecycle })).toContain('number_of_shards');
  expect(cluster.indexNames).toHaveLength(1);
  expect(cluster.state.indexTemplates.get('searchindex-logs').definition.settings['index.number_of_shards']).toBe('4');
  expect(() => cluster.declare('logs', { shards: 3, lifecycle: { warm: { after: '1d', shrinkTo: 2 } } })).toThrow(
    'factor',
  );
});
