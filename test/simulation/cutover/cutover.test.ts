import { describe, expect, test, vi } from 'vitest';
import { bulk } from '../../../engine/coordinator/documents/bulk.ts';
import { sealShard } from '../../../engine/replication/change-log.ts';
import { FAULTS, type FaultName, unleash } from '../faults.ts';
import { INDEX } from '../world.ts';
import { DEST, JOBS, Stage } from './stage.ts';

// Simulated time bounds each wait, so only a slow machine could meet this limit.
vi.setConfig({ testTimeout: 900_000 });

/** `CUTOVER_SEEDS=17` replays one seed, and prints its journal if it fails; `1-5000` runs a range. */
const [FIRST, LAST = FIRST] = (process.env.CUTOVER_SEEDS ?? '1-30').split('-').map(Number);
const PHASES = ['pending', 'copying', 'catching_up', 'cutting_over', 'cleaning_up'];
const TENANT_MOVE = JOBS['moving a tenant'];

async function expectSuccess(stage: Stage) {
  await stage.finish();
  expect(stage.job).toMatchObject({ phase: 'succeeded', failure: undefined });
  expect(stage.world.state.indices.get(DEST).aliases.has('baking')).toBe(true);
}

function crash(machine, { world }: Stage) {
  machine.crash();
  world.clock.after(3_000, () => machine.start());
}

const BLOWS = {
  "the runner's node is killed": (stage) => crash(stage.runner, stage),
  'a source primary is killed': (stage) => crash(stage.sourcePrimary, stage),
  'a destination primary is killed': (stage) => crash(stage.destPrimary, stage),
  'every node is killed': (stage) => stage.world.machines.map((machine) => crash(machine, stage)),
  'the master is killed'({ world }) {
    world.masterProcess.kill();
    world.clock.after(3_000, () => world.startMaster());
  },
  'the runner stalls until it has been replaced'({ runner: { process }, world }) {
    process.pause();
    world.clock.after(9_000, () => process.resume());
  },
  'a source primary moves'({ world, job, sourcePrimary }) {
    const [shard] = job.plan.sources[0].shards;
    const spare = world.machines.find(({ id }) => world.shards()[shard].copies.every(({ node }) => node !== id));
    void world.move(shard, sourcePrimary, spare);
  },
};

describe.skipIf(process.env.CUTOVER_SEEDS).each(Object.entries(JOBS))('%s', (_, body) => {
  test('fails no request', async () => {
    const stage = await Stage.set(1, 20);
    await stage.start({ ...body, requests_per_second: 30 });
    await expectSuccess(stage);
    expect(stage.clients.failures).toEqual([]);
    expect(stage.job.progress.changes).toBeGreaterThan(0);
  });

  test.each(Object.keys(BLOWS))('loses nothing when, in any phase, %s', async (blow) => {
    for (const [seed, phase] of PHASES.entries()) {
      const stage = await Stage.set(seed);
      const { clock, random } = stage.world;
      await stage.start({ ...body, requests_per_second: 30 });
      await clock.until(() => stage.job.phase === phase && stage.job.runner !== undefined);
      await clock.advance(random.integer(0, 25));
      BLOWS[blow](stage);
      await expectSuccess(stage);
    }
  });
});

describe.skipIf(process.env.CUTOVER_SEEDS)('a fence', () => {
  /** The fence stands until `release`, because its runner hears nothing of the source's logs. */
  async function fenced(body = TENANT_MOVE, maxPause = '1h') {
    const stage = await Stage.set(1);
    const { world } = stage;
    const { promise, resolve: release } = Promise.withResolvers();
    world.network.intercept = async ({ name }, serve) => {
      const reply = await serve();
      if (name === sealShard.name && stage.job.fence) await promise;
      return reply;
    };
    await stage.start({ ...body, cutover: { ...body.cutover, max_pause: maxPause } });
    await world.clock.until(() => stage.job.fence !== undefined);
    await world.clock.advance(200);
    const write = (target, id, conditions = {}) => {
      const source = Buffer.from('{"tenant":"baking","count":-1}');
      const item = { target, write: { action: 'index', id, routing: 'baking', source, ...conditions } };
      const call = { answer: undefined };
      void bulk(stage.runner.node, [item]).then(([answer]) => Object.assign(call, { answer }));
      return call;
    };
    const { id } = stage.clients.documents.find(
      ({ tenant, possible }) => tenant === 'baking' && possible.every(Boolean),
    );
    return { stage, world, clock: world.clock, release, write, id };
  }

  test('holds a write to a moving document under the old name, and then refuses it, naming the new index', async () => {
    const { clock, release, write, id } = await fenced();
    const call = write(INDEX, id);
    await clock.advance(5_000);
    expect(call.answer).toBeUndefined();
    release();
    await clock.until(() => call.answer);
    expect(call.answer.error).toMatchObject({ status: 403, details: { moved_to: DEST } });
  });

  test('turns a write to the new index that was so slow that the old one is gone', async () => {
    const stage = await Stage.set(1);
    const { clock, network, machines } = stage.world;
    const { promise: released, resolve: release } = Promise.withResolvers();
    network.intercept = ({ request }, serve) => (request.items?.[0]?.id === 'slow' ? released.then(serve) : serve());
    const { node } = machines.find(({ id }) => stage.world.shards().every(({ copies }) => copies[0].node !== id));
    const writing = bulk(node, [
      { target: 'baking', write: { action: 'index', id: 'slow', source: Buffer.from('{}') } },
    ]);
    await stage.start(JOBS.resharding);
    await clock.until(() => stage.job.phase === 'succeeded');
    await stage.settle();
    release();
    expect(await clock.run(writing)).toMatchObject([{ index: DEST, written: { result: 'created' } }]);
  });

  test('is aborted by the master when it is overdue, and the write goes to the source', async () => {
    const { stage, clock, write, id } = await fenced(TENANT_MOVE, '2s');
    const call = write('baking', id);
    await clock.until(() => call.answer);
    expect(call.answer).toMatchObject({ index: INDEX, written: { result: 'updated' } });
    expect(stage.job).toMatchObject({ phase: 'catching_up', abortedFences: 1 });
  });

  test('ends on no timer while there is no master', async () => {
    const { world, clock, write, id } = await fenced(TENANT_MOVE, '2s');
    world.masterProcess.kill();
    const call = write('baking', id);
    await clock.advance(30_000);
    expect(call.answer).toBeUndefined();
    void world.startMaster();
    await clock.until(() => call.answer);
    expect(call.answer.index).toBe(INDEX);
  });

  test('ends when its job is cancelled, which leaves the source whole', async () => {
    const { stage, world, clock, release } = await fenced();
    await clock.run(world.master.submit('cancelReindex', { id: 'job' }));
    release();
    await stage.finish();
    expect([stage.job.phase, stage.job.swappedAt]).toEqual(['failed', undefined]);
    expect(stage.clients.failures).toEqual([]);
  });
});

test('under any faults, a live reindex ends in a swap and loses nothing', async () => {
  // A wiped disk may have had the destination's only copy.
  const names = (Object.keys(FAULTS) as FaultName[]).filter((name) => name !== 'wipe');
  for (let seed = FIRST; seed <= LAST; seed++) {
    const stage = await Stage.set(seed, 250);
    const { world } = stage;
    const { random, clock } = world;
    try {
      await stage.start({ ...random.pick(Object.values(JOBS)), requests_per_second: random.pick([10, 30, -1]) });
      const phase = random.pick(PHASES);
      await clock.until(() => stage.job.phase === phase);
      await clock.run(unleash(world, [random.pick(names), ...names.filter(() => random.chance(0.3))], 6_000));
      await expectSuccess(stage);
    } catch (cause) {
      if (FIRST === LAST) console.log(world.journal.join('\n'));
      throw new Error(`replay with CUTOVER_SEEDS=${seed}`, { cause });
    }
  }
}, 3_600_000);
