import { expect, test, vi } from 'vitest';
import { sleep } from '../../../engine/base/clock.ts';
import { type FeedRequest, readFeed } from '../../../engine/coordinator/changes/feed.ts';
import { bulk } from '../../../engine/coordinator/documents/bulk.ts';
import { multiGet } from '../../../engine/coordinator/documents/multi-get.ts';
import { callPrimary } from '../../../engine/coordinator/primary-call.ts';
import { flushShard } from '../../../engine/replication/actions.ts';
import { unleash } from '../faults.ts';
import { INDEX, World } from '../world.ts';
import { Stage } from './stage.ts';

// Simulated time bounds each wait, so only a slow machine could meet this limit.
vi.setConfig({ testTimeout: 900_000 });

const read = ({ node }, from: FeedRequest['from'], size = 1000) =>
  readFeed(node, { target: INDEX, from, size, withSources: true });

test.each([1, 2, 3, 4, 5, 6])(
  'a cursor gives each change once and in order, through faults (seed %i)',
  async (seed) => {
    const stage = await Stage.set(seed, 250);
    const { world, clients } = stage;
    const { clock, random, machines } = world;
    let { cursor } = await clock.run(read(machines[0], 'now'));
    const next = [...cursor.next];
    const latest = new Map();
    const follow = async () => {
      const page = await Promise.race([read(random.pick(machines), cursor, 7), sleep(clock, 2_000)]);
      for (const change of page?.changes ?? []) {
        expect(change.seqNo).toBe(next[change.shard]++);
        latest.set(change.id, change);
      }
      cursor = page?.cursor ?? cursor;
      return page?.lag;
    };

    let isStormy = true;
    void unleash(world, ['crash', 'blackout', 'isolate', 'cutFromNodes', 'move'], 8_000).then(() => {
      isStormy = false;
    });
    while (isStormy) {
      const isReady = machines.every(({ node }) => node.cluster.state.version > 0);
      if (isReady) await clock.run(follow());
      await clock.advance(random.integer(0, 500));
    }
    clients.stop();
    await clock.advance(40_000);
    await stage.settle();
    while ((await clock.run(follow())) !== 0);

    const changes = [...latest.values()];
    const lookups = changes.map(({ id, routing }) => ({ target: INDEX, id, routing }));
    const found = await clock.run(multiGet(machines[0].node, lookups));
    const revision = ({ seqNo, primaryTerm, source }) => source && [seqNo, primaryTerm, Buffer.from(source).toString()];
    expect(found.map(({ result }) => revision(result))).toEqual(changes.map(revision));
    expect(changes.length).toBeGreaterThan(0);
  },
);

async function oneShard(settings) {
  const world = new World(1);
  await world.start(3, { 'index.number_of_replicas': '1', ...settings });
  const reader = world.machines.find((machine) => world.copiesOf(0).every((open) => open.machine !== machine));
  const write = { action: 'index', id: 'one', source: Buffer.from(JSON.stringify({ text: 'x'.repeat(500) })) };
  return {
    world,
    read: (from, size) => world.clock.run(read(reader, from, size)),
    write: (count) => world.clock.run(bulk(reader.node, Array(count).fill({ target: INDEX, write }))),
    flush: () => world.clock.run(callPrimary(reader.node, flushShard, { shardId: world.shardId(0) })),
  };
}

const EXPIRED = { type: 'changes_cursor_expired_exception', status: 410 };

test('a cursor outlives a flush and its primary for the retention period, and then expires', async () => {
  const { world, read, write, flush } = await oneShard({ 'index.changes.retention.period': '1m' });
  await write(5);
  // What has been refreshed is kept by nothing but the cursor.
  await world.clock.advance(2_000);
  const { cursor } = await read('earliest', 1);
  await flush();
  world.copiesOf(0)[0].machine.crash();
  await world.clock.advance(55_000);
  await flush();
  expect((await read(cursor)).changes.map(({ seqNo }) => seqNo)).toEqual([1, 2, 3, 4]);

  await world.clock.advance(80_000);
  await write(1);
  await flush();
  await expect(read(cursor)).rejects.toMatchObject(EXPIRED);
});

test('a cursor expires early when the log outgrows the retention size', async () => {
  const { world, read, write, flush } = await oneShard({ 'index.changes.retention.size': '4kb' });
  const { cursor } = await read('now');
  const writeAndTrim = async (count) => {
    await write(count);
    await world.clock.advance(3_000);
    await flush();
  };
  await writeAndTrim(2);
  expect((await read(cursor)).changes).toHaveLength(2);
  await writeAndTrim(20);
  await expect(read(cursor)).rejects.toMatchObject(EXPIRED);
});
