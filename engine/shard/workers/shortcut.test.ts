import { expect, test } from 'vitest';
import { silentLogger as logger } from '../../base/logger.ts';
import { parseSearchRequest } from '../../search/parse/search-request.ts';
import { BlockCache } from '../../segment/block-cache.ts';
import { index, TestNode } from '../testing/test-node.ts';
import { inlineWorkers } from './inline-pool.ts';
import { Pool } from './lanes.ts';
import { Shortcut } from './shortcut.ts';
import { startShortcutWorker } from './shortcut-worker.ts';

const WINTER = { query: { match: { title: 'winter' } } };

/** A pool that tells how many searches its workers were given, on a disk whose reads take `machine.readTime`. */
async function setUp() {
  const node = await TestNode.withPrimary({ mapping: { properties: { title: { type: 'text' } } } });
  await node.write(index('a', { title: 'winter garden' }), index('b', { title: 'summer' }));
  await node.refresh();
  const machine = { now: 0, readTime: 0, openFiles: 0, workerTasks: 0 };
  const elapsed = () => machine.now;
  const disk = Object.create(node.disk);
  disk.openForReading = (path) => {
    const file = node.disk.openForReading(path);
    machine.openFiles++;
    const read = (target, position) => {
      machine.now += machine.readTime;
      return file.read(target, position);
    };
    return { size: file.size, read, close: () => machine.openFiles-- };
  };
  const surroundings = { nodeId: 'node', cache: BlockCache.create(2 ** 20).memory, filterCacheBytes: 0, disk, elapsed };
  const load = async () => (events) => startShortcutWorker(surroundings, events);
  const shortcut = new Shortcut({ load, afterArrivals: async () => {}, elapsed, logger });
  const spawnInline = inlineWorkers({ nodeId: 'node', disk: node.disk, clock: node.clock });
  const spawn = (lane, events) =>
    spawnInline(lane, {
      ...events,
      reply(reply) {
        machine.workerTasks++;
        events.reply(reply);
      },
    });
  const pool = new Pool({ spawn, shortcut, cores: 2, clock: node.clock, logger });

  const search = async (body = WINTER, phase = 'queryAndFetch') => {
    using snapshot = node.copy.snapshot();
    const request = { request: parseSearchRequest(body), now: 0, shardPosition: 0 };
    return (await pool.search(phase, [{ snapshot, request }]))[0];
  };
  const sentToWorkers = async (count, body, phase) => {
    const before = machine.workerTasks;
    for (let done = 0; done < count; done++) await search(body, phase);
    return machine.workerTasks - before;
  };
  return { node, machine, pool, search, sentToWorkers };
}

test('searches that come one at a time move to the main thread, and are answered and counted alike', async () => {
  const { pool, search, sentToWorkers } = await setUp();
  const bad = { sort: ['title'] };
  const fromWorker = [await search(), await search(bad)];
  expect(fromWorker).toMatchObject([{ value: { total: { value: 1 } } }, { error: { status: 400 } }]);
  expect(await sentToWorkers(62)).toBe(62);

  expect(await sentToWorkers(10)).toBe(0);
  expect([await search(), await search(bad)]).toEqual(fromWorker);
  expect(pool.stats().search.completed).toBe(76);
  expect(await sentToWorkers(3, { query: { regexp: { title: 'win.*' } } })).toBe(3);
  expect(await sentToWorkers(3, {}, 'screen')).toBe(3);
});

test('searches that overlap go to the workers, as do those that follow them', async () => {
  const { machine, search, sentToWorkers } = await setUp();
  await sentToWorkers(70);
  machine.workerTasks = 0;
  await Promise.all([search(), search()]);
  expect(machine.workerTasks).toBe(2);
  expect(await sentToWorkers(100)).toBe(63);
});

test('a search that a slow disk holds up is given up after one read, and a worker answers it', async () => {
  const { machine, search, sentToWorkers } = await setUp();
  const expected = await search();
  await sentToWorkers(63);
  machine.readTime = 50;
  expect(await search()).toEqual(expected);
  expect(machine).toMatchObject({ now: 50, workerTasks: 65, openFiles: 0 });

  machine.readTime = 0;
  expect(await sentToWorkers(100)).toBe(15);
});

test('the main thread sees new writes, and closes the files of segments that are merged away', async () => {
  const { node, machine, pool, search, sentToWorkers } = await setUp();
  await sentToWorkers(70);
  await node.write(index('c', { title: 'winter sun' }));
  await node.refresh();
  expect((await search()).value.total.value).toBe(2);
  expect(machine.openFiles).toBeGreaterThan(1);

  await node.run(node.primary.forceMerge({ maxSegments: 1 }));
  await node.refresh();
  expect((await search()).value.total.value).toBe(2);
  expect(machine.openFiles).toBe(1);
  await pool.close();
  expect(machine.openFiles).toBe(0);
});
