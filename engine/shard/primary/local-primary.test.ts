import { expect, test } from 'vitest';
import { SherdError } from '../../base/errors.ts';
import { parseScript } from '../../script/script.ts';
import { parseSearchRequest } from '../../search/parse/search-request.ts';
import { bytes, index, parsed, remove, TestNode, update } from '../testing/test-node.ts';

const mapping = { properties: { n: { type: 'long' } } };
const manual = { 'index.refresh_interval': '-1' };

function hold(node, hook) {
  const gate = Promise.withResolvers();
  const reached = Promise.withResolvers();
  node.hooks[hook] = () => {
    reached.resolve();
    return gate.promise;
  };
  return { reached: reached.promise, open: gate.resolve };
}

async function idsIn(node, snapshot) {
  const request = { request: parseSearchRequest({ size: 100 }), now: 0, shardPosition: 0 };
  const [{ value }] = await node.run(node.pool.search('queryAndFetch', [{ snapshot, request }]));
  return value.hits.map((hit) => JSON.parse(hit)._id);
}

test('a refresh shows nothing until the in-sync copies hold it, and then exactly the writes before it', async () => {
  const node = await TestNode.withPrimary({ mapping, settings: manual });
  const held = hold(node, 'awaitHeld');
  const writes = [node.send([index('before', { n: 1 })])];
  const refreshed = node.primary.refresh();
  writes.push(node.send([index('after', { n: 1 })]));
  await node.run(Promise.all([...writes, held.reached]));
  expect(await node.visible('before')).toEqual({ found: false });
  held.open();
  await node.run(refreshed);
  expect(node.copy.manifest.seqNo).toBe(0);
  expect([(await node.visible('before')).found, (await node.visible('after')).found]).toEqual([true, false]);
});

test('a demoted primary publishes nothing more, and whoever waited on it is told', async () => {
  const node = await TestNode.withPrimary({ mapping, settings: manual });
  const held = hold(node, 'awaitHeld');
  await node.write(index('a', { n: 1 }));
  const waits = Promise.allSettled([node.primary.refresh(), node.primary.awaitVisible(0)]);
  await node.run(held.reached);
  node.primary.demote();
  expect((await node.run(waits)).map(({ reason }) => reason.type)).toEqual(
    Array(2).fill('shard_not_in_primary_mode_exception'),
  );
  expect(node.copy.manifest.seqNo).toBe(-1);
  expect(node.files('.seg')).toEqual([]);
});

test('a waiter is answered by the scheduled refresh, and one too many forces a refresh', async () => {
  const node = await TestNode.withPrimary({ mapping, settings: { 'index.max_refresh_listeners': '1' } });
  await node.write(index('a', { n: 1 }));
  expect(await node.run(node.primary.awaitVisible(0))).toBe(false);
  expect((await node.visible('a')).found).toBe(true);
  await node.write(index('b', { n: 1 }));
  expect(await node.run(Promise.all([node.primary.awaitVisible(1), node.primary.awaitVisible(1)]))).toEqual([
    false,
    true,
  ]);
});

test('deletes made during a merge survive it, documents keep their order, and a snapshot keeps its files', async () => {
  const node = await TestNode.withPrimary({ mapping, settings: manual });
  for (const ids of ['abc', 'd', 'ef']) {
    for (const id of ids) await node.write(index(id, { n: 1 }));
    await node.refresh();
  }
  const snapshot = node.copy.snapshot();
  await node.write(remove('a'));
  const copying = hold(node, 'copyMerged');
  const merged = node.primary.forceMerge({ maxSegments: 1 });
  await node.run(copying.reached);
  await node.write(remove('c'), remove('d'), index('e', { n: 2 }));
  await node.refresh();
  copying.open();
  await node.run(merged);

  using latest = node.copy.snapshot();
  expect(await idsIn(node, latest)).toEqual(['b', 'f', 'e']);
  expect(latest.manifest.segments).toMatchObject([{ docCount: 5, deletedCount: 3 }, { docCount: 1 }]);
  expect(await idsIn(node, snapshot)).toEqual([...'abcdef']);
  snapshot.release();
  expect(node.files('.seg')).toHaveLength(2);
});

test('a large batch is shared among the workers, and still numbered in order', async () => {
  const node = await TestNode.withPrimary({ mapping: { dynamic: false }, settings: manual });
  const items = Array.from({ length: 40 }, (_, n) => index(`${n % 30}`, { n, padding: 'x'.repeat(10_000) }));
  const results = await node.write(...items);
  expect(results.map(({ seqNo, version }) => [seqNo, version])).toEqual(items.map((_, n) => [n, n < 30 ? 1 : 2]));
  await node.refresh();
  expect(node.copy.stats()).toMatchObject({ docs: { count: 30 }, segmentCount: 2 });
  expect(parsed((await node.visible('0')).source).n).toBe(30);
});

test('a write that waits for a new field holds up no other, and a refused field fails only its documents', async () => {
  const node = await TestNode.withPrimary({ mapping });
  const commit = Promise.withResolvers();
  node.hooks.commitMapping = () => commit.promise;
  const waiting = node.send([index('a', { fresh: 1 }), index('b', { n: 1 })]);
  expect(await node.write(index('c', { n: 1 }))).toMatchObject([{ seqNo: 0 }]);
  commit.reject(new SherdError('master_not_discovered_exception', 'no master'));
  expect(await node.run(waiting)).toMatchObject([{ error: { status: 503 } }, { seqNo: 1 }]);

  node.hooks = {};
  expect(await node.write(index('a', { fresh: 1 }), index('d', { fresh: 'text' }))).toMatchObject([
    { result: 'created' },
    { error: { type: 'document_parsing_exception' } },
  ]);
  expect(node.config.mapping.properties.fresh).toEqual({ type: 'long' });
});

test('racing scripted updates all apply', async () => {
  const node = await TestNode.withPrimary({ mapping });
  const script = parseScript({ source: 'ctx._source.n += params.by', params: { by: 2 } });
  const increment = { action: 'update', id: 'a', script, upsert: bytes({ n: 0 }), returnSource: true };
  const answers = await node.run(Promise.all([node.send([increment, increment]), node.send([increment])]));
  expect(answers.flat().map(({ source }) => parsed(source).n)).toEqual([0, 2, 4]);
  const removal = { action: 'update', id: 'a', script: parseScript("ctx.op = 'delete'") };
  expect(await node.write(removal, update('a', { n: 1 }))).toMatchObject([
    { result: 'deleted' },
    { error: { status: 404 } },
  ]);
});

test('a repeated update is applied and counted once, and still returns its source', async () => {
  const node = await TestNode.withPrimary({ mapping });
  const items = [update('a', { n: 1 }, { docAsUpsert: true, returnSource: true })];
  for (const [answer] of await node.run(Promise.all([node.send(items, 'same'), node.send(items, 'same')]))) {
    expect([answer.result, parsed(answer.source)]).toEqual(['created', { n: 1 }]);
  }
  expect(node.copy.stats().indexing).toMatchObject({ count: 1, noops: 0 });
});

test('a version stays exact up to 64 bits, and a delete is forgotten after index.gc_deletes', async () => {
  const node = await TestNode.withPrimary({ mapping });
  const version = 2n ** 62n + 1n;
  await node.write(index('a', { n: 1 }, { version, versionType: 'external' }));
  await node.restart();
  expect(await node.write(remove('a'))).toMatchObject([{ version: version + 1n }]);
  await node.clock.advance(61_000);
  expect(await node.write(index('a', { n: 1 }))).toMatchObject([{ version: 1 }]);
});

test('past its memory budgets a node writes buffers out unseen, and refuses more bytes in flight', async () => {
  const node = await TestNode.withPrimary({ mapping, settings: manual, memoryBytes: 2000 });
  const items = ['a', 'b', 'c'].map((id) => index(id, { n: 1 }));
  const accepted = node.send(items);
  await expect(node.send(items)).rejects.toMatchObject({ status: 429 });
  await node.run(accepted);
  await node.clock.advance(100);
  expect(node.files('.seg')).toHaveLength(1);
  expect(node.copy.stats()).toMatchObject({ indexingBufferBytes: 0, docs: { count: 0 } });
  expect(await node.get('a')).toMatchObject({ found: true });
});

test('a log past its threshold is flushed, and asynchronous durability syncs on its interval', async () => {
  const settings = { ...manual, 'index.translog.durability': 'async', 'index.translog.flush_threshold_size': '1kb' };
  const node = await TestNode.withPrimary({ mapping: { dynamic: false }, settings });
  await node.write(index('a', {}));
  expect(node.copy.syncedSeqNo).toBe(-1);
  await node.clock.advance(5100);
  expect(node.copy.syncedSeqNo).toBe(0);
  await node.write(index('b', { padding: 'x'.repeat(1024) }));
  await node.clock.advance(200);
  expect(node.copy.stats().log).toMatchObject({ operations: 0, bytes: 0 });
});

test('a shard left alone flushes itself, and then keeps no timer', async () => {
  const node = await TestNode.withPrimary({ mapping });
  await node.write(index('a', { n: 1 }), remove('b'));
  await node.clock.advance(300_000);
  expect(node.copy.segments()).toMatchObject([{ committed: true }]);
  expect(node.clock.pendingTimers).toBe(0);
});

test('a full search queue answers 429, and an aborted search leaves it', async () => {
  const node = await TestNode.withPrimary({ mapping });
  using snapshot = node.copy.snapshot();
  const targets = [{ snapshot, request: { request: parseSearchRequest({}), now: 0, shardPosition: 0 } }];
  const aborts = Array.from({ length: 1000 }, () => new AbortController());
  const queued = aborts.map(({ signal }) => node.pool.search('query', targets, signal));
  await expect(node.pool.search('query', targets)).rejects.toMatchObject({ status: 429 });
  for (const abort of aborts) abort.abort();
  expect(await queued[999]).toMatchObject([{ error: { type: 'task_cancelled_exception' } }]);
  expect(await node.run(node.pool.search('query', targets))).toMatchObject([{ value: { total: 0 } }]);
});

test('a large batch finds each id that older segments hold, whatever its ids have in common', async () => {
  const node = await TestNode.withPrimary({ mapping, settings: manual });
  const batch = (prefix) => Array.from({ length: 100 }, (_, n) => index(`${prefix}${n}`, { n }));
  const updatedBy = async (items) => {
    const results = await node.run(node.send(items));
    await node.run(node.primary.refresh());
    return results.filter(({ result }) => result === 'updated').length;
  };
  for (const prefix of ['a', 'b1', 'é', '😀']) expect(await updatedBy(batch(prefix))).toBe(0);
  expect(await updatedBy(batch('a1'))).toBe(10);
  expect(await updatedBy(batch('b'))).toBe(10);
  expect(await updatedBy(batch('😀'))).toBe(100);
  expect(await updatedBy([...batch('c'), index('é7', {})])).toBe(1);
});
