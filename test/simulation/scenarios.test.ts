import { describe, expect, test, vi } from 'vitest';
import { sleep } from '../../engine/base/clock.ts';
import { EMPTY_DEFINITION } from '../../engine/cluster/metadata/definition-json.ts';
import { selectIndices } from '../../engine/cluster/metadata/resolve.ts';
import { type BulkOptions, bulk } from '../../engine/coordinator/documents/bulk.ts';
import { multiGet } from '../../engine/coordinator/documents/multi-get.ts';
import { callPrimary } from '../../engine/coordinator/primary-call.ts';
import { flushShard, leaseShardLog, reportCopies } from '../../engine/replication/actions.ts';
import { type FileChunk, sendChunk, showManifest } from '../../engine/replication/replica-actions.ts';
import { filesOf } from '../../engine/shard/manifest.ts';
import type { Machine } from './machine.ts';
import { simulate } from './simulate.ts';
import { INDEX, MASTER, World } from './world.ts';

// Simulated time bounds each wait, so only a slow machine could meet this limit.
vi.setConfig({ testTimeout: 900_000 });

/** One shard on three machines. All times here are simulated. */
async function cluster(replicas: number, settings = {}) {
  const world = new World(1);
  await world.start(3, { 'index.number_of_replicas': String(replicas), 'index.refresh_interval': '-1', ...settings });
  const { clock, random } = world;
  const [primary, replica] = world.copiesOf(0).map(({ machine }) => machine);
  const spare = world.machines.findLast(({ copies }) => copies.size === 0) ?? replica;
  const shardId = world.shardId(0);
  const send = (ids: string[], options: BulkOptions = {}, via = spare) => {
    const source = () => Buffer.from(JSON.stringify({ value: random.bytes(300).toString('hex') }));
    const items = ids.map((id) => ({ target: INDEX, write: { action: 'index', id, source: source() } as const }));
    return bulk(via.node, items, options);
  };
  const write = async (id: string, options?: BulkOptions, via?: Machine) =>
    (await clock.run(send([id], options, via)))[0];
  const flush = () => clock.run(callPrimary(spare.node, flushShard, { shardId }));
  const fill = async (prefix: string) => {
    await clock.run(send(Array.from({ length: 40 }, (_, at) => `${prefix}${at}`)));
    await flush();
  };
  const recoveryOn = async ({ node: { transport } }: Machine) =>
    (await transport.send(transport.local, reportCopies, {}))[0].recovery;
  const chunks: FileChunk[] = [];
  world.network.intercept = ({ name, request }, serve) => {
    if (name === sendChunk.name) chunks.push(request.body);
    return serve();
  };
  const counts = () => world.copiesOf(0).map(({ copy }) => copy.stats().docs.count);
  await write('first', { refresh: 'true' });
  return { world, clock, shardId, primary, replica, spare, chunks, send, write, fill, flush, recoveryOn, counts };
}

function bytesIn(chunks: FileChunk[]): number {
  return chunks.reduce((sum, { bytes }) => sum + bytes.length, 0);
}

describe('a write', () => {
  test('with refresh is shown by every copy when it is answered', async () => {
    const { write, counts } = await cluster(2, { 'index.refresh_interval': '1s' });
    expect(await write('a', { refresh: 'true' })).toMatchObject({ copies: { total: 3, successful: 3, failed: 0 } });
    expect(counts()).toEqual([2, 2, 2]);
    expect(await write('b', { refresh: 'wait_for' })).toMatchObject({ forcedRefresh: false });
    expect(counts()).toEqual([3, 3, 3]);
  });

  test('is refused, unapplied, while too few copies are active', async () => {
    const { world, primary, replica, write } = await cluster(1);
    replica.crash();
    await world.clock.until(() => !primary.node.cluster.state.nodes.has(replica.id));
    const { error } = await write('a', { waitForActiveShards: 'all', timeout: 500 });
    expect(error?.reason).toContain('Not enough active copies to meet shard count of [ALL] (have 1, needed 2)');
    expect(await write('a')).toMatchObject({ written: { result: 'created' }, copies: { total: 2, successful: 1 } });
  });

  test('goes on with no master while all copies answer, and fails with 503 once one does not', async () => {
    const { world, replica, write } = await cluster(1);
    world.masterProcess.kill();
    expect(await write('a')).toMatchObject({ written: { result: 'created' } });
    replica.crash();
    expect((await write('b')).error).toMatchObject({ type: 'master_not_discovered_exception', status: 503 });
  });

  test('is applied once when its primary dies between replicating and answering', async () => {
    const { world, clock, primary, send } = await cluster(1);
    const { copy } = world.copiesOf(0)[1];
    const answer = send(['a']);
    await clock.until(() => copy.lastSeqNo === 1);
    primary.crash();
    expect(await clock.run(answer)).toMatchObject([{ written: { result: 'created', version: 1, seqNo: 1 } }]);
  });
});

describe('failover', () => {
  test('needs no timer to run out when the primary is killed', async () => {
    const { clock, primary, send } = await cluster(1);
    primary.crash();
    expect(await clock.run(send(['a']), 500)).toMatchObject([{ written: { primaryTerm: 2 } }]);
  });

  test('waits for an in-sync copy, and passes over a stale one', async () => {
    const { world, clock, primary, replica, write, counts } = await cluster(1);
    replica.crash();
    await write('missed');
    primary.crash();
    replica.start();
    await clock.advance(90_000);
    expect(world.shards()[0].copies[0].state).toBe('unassigned');
    primary.start();
    await world.settle();
    expect(counts()).toEqual([2, 2]);
  });

  test('leaves a deposed primary unable to answer a real-time get', async () => {
    const { world, clock, primary, write } = await cluster(1);
    const heal = world.network.cut((...ends) => ends.includes(MASTER) && ends.includes(primary.name));
    await clock.until(() => world.shards()[0].primaryTerm === 2);
    await write('first');
    const answer = multiGet(primary.node, [{ target: INDEX, id: 'first' }]);
    await clock.run(sleep(clock, 3_000).then(heal));
    expect(await clock.run(answer)).toMatchObject([{ result: { version: 2 } }]);
  });
});

describe('recovery', () => {
  test('takes back from a replica what a primary with async durability has lost', async () => {
    const { world, clock, primary, replica, write, counts } = await cluster(1, {
      'index.translog.durability': 'async',
    });
    await clock.advance(6_000);
    const beforeTheWrite = primary.disk.crash(world.random);
    await write('lost', { refresh: 'true' });
    await clock.run(world.copiesOf(0)[1].copy.flush());
    replica.crash();
    primary.crash();
    primary.disk = beforeTheWrite;
    primary.start();
    await clock.until(() => world.shards()[0].primaryTerm > 1 && world.shards()[0].copies[0].state === 'started');
    replica.start();
    await world.settle();
    expect(counts()).toEqual([1, 1]);
  });

  test('copies only the files that a returning copy lacks', async () => {
    const { world, replica, chunks, fill, recoveryOn, counts } = await cluster(1);
    await fill('old');
    const had = filesOf(world.copiesOf(0)[1].copy.manifest).map(({ name }) => name);
    replica.crash();
    await fill('new');
    chunks.length = 0;
    replica.start();
    await world.settle();
    const { files, stage } = await recoveryOn(replica);
    expect(files.filter(({ reused }) => reused).map(({ name }) => name)).toEqual(had);
    expect(chunks.map(({ file }) => file.name)).toEqual(files.flatMap(({ name, reused }) => (reused ? [] : name)));
    expect([stage, counts()]).toEqual(['done', [81, 81]]);
  });

  test('keeps to the throttle, and goes on where a break left it', async () => {
    const { world, clock, spare, chunks, fill, counts } = await cluster(0);
    await clock.run(world.changeSettings({ 'index.routing.allocation.exclude._name': spare.name }));
    await fill('doc');
    await clock.run(world.throttleRecoveries('2kb'));
    const { storeBytes } = world.copiesOf(0)[0].copy.stats();
    const began = clock.elapsed();
    await clock.run(world.changeSettings({ 'index.number_of_replicas': '1' }));
    await clock.until(() => bytesIn(chunks) > storeBytes / 2);
    expect(bytesIn(chunks)).toBeLessThan(2.048 * (clock.elapsed() - began) + 2048);
    const { machine: target, id } = world.copiesOf(0)[1];
    const heal = world.network.isolate(target.name);
    await clock.run(sleep(clock, 8_000).then(heal));
    await world.settle();
    expect(world.copiesOf(0)[1]).toMatchObject({ machine: { name: target.name }, id: expect.not.stringMatching(id) });
    expect(bytesIn(chunks)).toBeLessThan(1.1 * storeBytes);
    expect(counts()).toEqual([41, 41]);
  });

  test.each(['primary', 'replica'] as const)('rebuilds a corrupt %s from the good copy', async (role) => {
    const stage = await cluster(1);
    const { world, clock } = stage;
    await stage.fill('doc');
    const [{ copy, directory }] = stage[role].copies;
    const largest = filesOf(copy.manifest).reduce((a, b) => (a.size > b.size ? a : b));
    stage[role].disk.corrupt(`${directory}/${largest.name}`, largest.size >> 2);
    await expect(clock.run(copy.verifyFile(largest))).rejects.toThrow(largest.name);
    await clock.until(() => world.shards()[0].copies.some(({ state }) => state !== 'started'));
    await world.settle();
    for (const rebuilt of world.copiesOf(0)) await clock.run(rebuilt.copy.verifyFile(largest));
    expect(stage.counts()).toEqual([41, 41]);
  });

  test('never spreads a corrupt file, and the failure names it', async () => {
    const { world, clock, primary, fill } = await cluster(0);
    await fill('doc');
    const [{ copy, directory }] = primary.copies;
    const [file] = filesOf(copy.manifest);
    primary.disk.corrupt(`${directory}/${file.name}`, file.size >> 1);
    await clock.run(world.changeSettings({ 'index.number_of_replicas': '1' }));
    await clock.advance(60_000);
    expect(world.shards()[0].copies).toMatchObject([
      { state: 'unassigned', unassigned: { details: expect.stringContaining(file.name) } },
      { state: 'unassigned' },
    ]);
  });

  test('brings a new copy the leased log, so that a lease outlives the primary', async () => {
    const { world, clock, shardId, primary, spare, fill } = await cluster(0);
    const lease = { shardId, holder: 'feed', fromSeqNo: 'next' } as const;
    expect(await clock.run(callPrimary(spare.node, leaseShardLog, lease))).toBe(1);
    await fill('doc');
    await clock.run(world.move(0, primary, spare));
    await world.settle();
    await fill('more');
    const [{ copy, machine }] = world.copiesOf(0);
    expect([machine.name, copy.leases]).toEqual([spare.name, new Map([['feed', 1]])]);
    expect(copy.readLog(1, 0)).toMatchObject([{ firstSeqNo: 1, lastSeqNo: 40 }]);
  });
});

test('a replica that lags slows writes, and then stops serving', async () => {
  const { world, clock, shardId, replica, send } = await cluster(1);
  world.network.intercept = async ({ name }, serve) => {
    if (name !== showManifest.name) return serve();
    await sleep(clock, 4_000);
    return [{ file: filesOf(world.copiesOf(0)[0].copy.manifest)[0], offset: 0 }];
  };
  const refreshed = send(['a'], { refresh: 'true' });
  await clock.advance(30_000);
  await expect(clock.run(send(['b']), 400)).rejects.toThrow('still waiting');
  expect(await clock.run(refreshed)).toMatchObject([{ copies: { total: 2, successful: 1, failed: 1 } }]);
  expect(() => replica.shards.acquire(shardId)).toThrow('no such shard');
});

describe('a shard that moves', () => {
  test('fails no request', async () => {
    let handOvers = 0;
    for (let seed = 1; seed <= 5; seed++) {
      const { world, workload, error } = await simulate(seed, { faults: ['move'] });
      expect([error, workload.failures]).toEqual([undefined, []]);
      handOvers += world.shards()[0].primaryTerm - 1;
    }
    expect(handOvers).toBeGreaterThan(5);
  });

  test('leaves its files behind only for as long as a search reads them', async () => {
    const { world, clock, shardId, primary, spare } = await cluster(0);
    const { snapshot } = primary.shards.acquire(shardId);
    await clock.run(world.move(0, primary, spare));
    await world.settle();
    await clock.advance(1_000);
    expect(primary.shards.storedCopies()).toHaveLength(1);
    snapshot.release();
    await clock.until(() => primary.disk.list('/indices').length === 0, 1_000);
  });
});

test('a write that a rollover overtakes goes to the new index, though the old one is blocked', async () => {
  const world = new World(1);
  await world.start(2, { 'index.number_of_replicas': '0' });
  const { clock, master, network, machines } = world;
  await clock.run(
    master.submit('updateAliases', { actions: [{ type: 'add', indices: [INDEX], aliases: ['logs'], metadata: {} }] }),
  );
  await world.settle();
  const { promise: released, resolve: release } = Promise.withResolvers();
  network.intercept = (_, serve) => released.then(serve);
  const { node } = machines.find(({ copies }) => copies.size === 0);
  const writing = bulk(node, [{ target: 'logs', write: { action: 'index', id: '1', source: Buffer.from('{}') } }]);
  const rollover = { target: 'logs', newIndex: 'newer', conditions: [], definition: EMPTY_DEFINITION };
  await clock.run(master.submit('rollover', rollover));
  await clock.run(world.changeSettings({ 'index.blocks.write': 'true' }));
  await world.settle();
  release();
  expect(await clock.run(writing)).toMatchObject([{ index: 'newer', written: { result: 'created' } }]);
});

test('a closed index serves nothing, and has all its writes when it opens again', async () => {
  const { world, clock, shardId, replica, write, counts } = await cluster(1);
  const turn = async (to: 'open' | 'close') => {
    await clock.run(world.master.submit('setIndexState', { selection: selectIndices([INDEX]), to }));
    await clock.advance(1_000);
  };
  await write('unrefreshed');
  await turn('close');
  expect(() => replica.shards.acquire(shardId)).toThrow('closed');
  await turn('open');
  expect(counts()).toEqual([2, 2]);
});

test('a node that missed the deletion of an index deletes its files when it returns', async () => {
  const { world, clock, replica } = await cluster(1);
  replica.crash();
  await clock.run(world.master.submit('deleteIndices', { selection: selectIndices([INDEX]) }));
  expect(replica.disk.list('/indices')).toHaveLength(1);
  replica.start();
  await clock.until(() => world.machines.every(({ disk }) => disk.list('/indices').length === 0), 5_000);
});
