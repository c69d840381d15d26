import { expect, test } from 'vitest';
import { lastSharedSeqNo } from './log/lineage.ts';
import { filesOf } from './manifest.ts';
import { index, parsed, remove, TestNode } from './testing/test-node.ts';

const mapping = { properties: { n: { type: 'long' } } };

async function pair() {
  const first = await TestNode.withPrimary({ mapping });
  return [first, await replicaOf(first)];
}

async function replicaOf({ clock }) {
  const replica = new TestNode({ clock, mapping, seed: 2 });
  await replica.open();
  return replica;
}

test('a replica shows the segments it was sent, and once promoted replays the rest of its log', async () => {
  const [first, second] = await pair();
  await first.write(index('a', { n: 1 }), index('b', { n: 1 }));
  await first.refresh();
  await first.write(index('a', { n: 2 }), remove('b'));
  second.appendFrom(first);
  second.fetchFrom(first, first.copy.manifest);
  second.copy.install(first.copy.manifest);
  expect(parsed((await second.visible('a')).source)).toEqual({ n: 1 });

  await second.promote(2);
  expect(await second.visible('a')).toMatchObject({ version: 2, seqNo: 2, primaryTerm: 1 });
  expect(second.copy.stats().docs.count).toBe(1);
  expect(await second.write(index('b', { n: 3 }))).toEqual([
    { result: 'created', version: 3, seqNo: 4, primaryTerm: 2 },
  ]);
});

test('a copy rebuilt from a checkpoint answers a retried request as the old primary did, and remembers deletes', async () => {
  const [first, second] = await pair();
  const items = [index('a', { n: 1 }, { action: 'create' }), index('a', { n: 2 }, { action: 'create' }), remove('a')];
  const answer = await first.run(first.send(items, 'once'));
  await first.run(first.primary.flush());
  expect(first.files('.wal')).toEqual([]);

  const pin = first.copy.pin();
  second.fetchFrom(first, pin.manifest);
  await second.run(second.copy.restore(pin.checkpoint()));
  second.term = 1;
  await second.restart();
  expect(await second.run(second.send(items, 'once'))).toEqual(answer);
  expect(second.copy.lastSeqNo).toBe(1);
  const [late] = await second.write(index('a', { n: 0 }, { version: 2, versionType: 'external' }));
  expect(late.error.reason).toBe(
    '[a]: version conflict, current version [2] is higher or equal to the one provided [2]',
  );
});

test("a deposed primary cuts its log back to what it shares, forgets the rest, and takes the new primary's tail", async () => {
  const [first, second] = await pair();
  await first.write(index('a', { n: 1 }));
  second.appendFrom(first);
  await first.run(first.send([index('lost', { n: 1 }), remove('a')], 'unreplicated'));
  first.primary.demote();
  await expect(first.write(index('b', { n: 1 }))).rejects.toMatchObject({
    type: 'shard_not_in_primary_mode_exception',
  });
  await second.promote(2);
  await second.write(index('c', { n: 1 }));

  expect(lastSharedSeqNo(first.copy.lineage(), second.copy.lineage())).toBe(0);
  await first.run(first.copy.truncateLog(0));
  first.appendFrom(second);
  await first.run(first.copy.sync());
  first.term = 2;
  await first.restart();
  expect(first.copy.lineage()).toEqual(second.copy.lineage());
  const found = [await first.get('a'), await first.get('lost'), await first.get('c')].map((result) => result.found);
  expect(found).toEqual([true, false, true]);
  expect(await first.run(first.send([index('lost', { n: 1 })], 'unreplicated'))).toMatchObject([{ primaryTerm: 3 }]);
});

test('a refusal is repeated to a duplicate within its term, but not in a later one', async () => {
  const node = await TestNode.withPrimary({ mapping });
  const create = () => node.run(node.send([index('a', { n: 2 }, { action: 'create' })], 'refused'));
  await node.write(index('a', { n: 1 }));
  await create();
  await node.write(remove('a'));
  expect(await create()).toMatchObject([{ error: { status: 409 } }]);
  node.primary.demote();
  await node.promote();
  expect(await create()).toMatchObject([{ result: 'created' }]);
});

test('a file resumes where it broke off, even after a restart, and a damaged one is refused', async () => {
  const [first, second] = await pair();
  await first.write(index('a', { n: 1 }));
  await first.refresh();
  const [file] = filesOf(first.copy.manifest);
  const content = first.copy.readFile(file.name, 0, file.size);

  const damaged = Buffer.from(content);
  damaged[20] ^= 1;
  expect(() => second.copy.receiveFile(file, 0, damaged)).toThrow(/do not match its checksum/);
  expect(second.copy.receiveFile(file, 0, content.subarray(0, 50))).toBe(50);
  expect(second.copy.receiveFile(file, 60, content.subarray(60))).toBe(50);
  expect(second.failures).toEqual([]);
  await second.run(second.copy.close());
  await second.open();
  expect(second.copy.missingFiles([file])).toEqual([{ file, offset: 50 }]);
  expect(second.copy.receiveFile(file, 40, content.subarray(40))).toBe(file.size);
  expect(second.copy.missingFiles([file])).toEqual([]);
  expect(() => second.copy.missingFiles([{ ...file, name: '../commit' }])).toThrow(/not the name of a shard's file/);
});

test('a lease keeps the log through flushes and restarts, and a rebuilt copy can be given what it keeps', async () => {
  const [first, second] = await pair();
  await first.run(first.copy.setLeases(new Map([['feed', 1]])));
  for (let n = 0; n < 3; n++) {
    await first.write(index('a', { n }));
    await first.run(first.primary.flush());
  }
  await first.restart();
  expect(first.copy.firstSeqNo).toBe(1);
  expect(() => first.copy.readLog(0, 1)).toThrow(/has been trimmed/);

  const pin = first.copy.pin();
  second.fetchFrom(first, pin.manifest);
  await second.run(second.copy.restore(pin.checkpoint(), 1));
  await second.run(second.copy.setLeases(first.copy.leases));
  second.appendFrom(first);
  await second.clock.advance(100);
  second.crash();
  await second.open();
  expect(second.copy.readLog(1, 1000).map(({ firstSeqNo }) => firstSeqNo)).toEqual([1, 2]);

  await first.run(first.copy.setLeases(new Map()));
  await first.run(first.copy.flush());
  expect(first.files('.wal')).toEqual([]);
});

test('a replica refuses a batch out of sequence, and a manifest that is ahead of its log', async () => {
  const [first, second] = await pair();
  await first.write(index('a', { n: 1 }));
  await first.write(index('b', { n: 1 }));
  await first.refresh();
  expect(() => second.copy.append(first.copy.readLog(1, 1)[0])).toThrow(/cannot follow/);
  expect(() => second.copy.install(first.copy.manifest)).toThrow(/ahead of the log/);
});
