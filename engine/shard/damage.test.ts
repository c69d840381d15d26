import { expect, test } from 'vitest';
import { readWholeFile } from '../base/disk.ts';
import { readCommit } from './commit.ts';
import { DIRECTORY, index, TestNode } from './testing/test-node.ts';

const mapping = { properties: { text: { type: 'keyword' } } };

async function withThreeWrites() {
  const node = await TestNode.withPrimary({ mapping });
  for (const id of ['a', 'b', 'c']) await node.write(index(id, { text: `text of ${id}` }));
  return { node, log: `${DIRECTORY}/${node.files('.wal')[0]}` };
}

test('a torn log tail is cut off, and the log goes on from there', async () => {
  const { node, log } = await withThreeWrites();
  node.crash();
  node.disk.openForAppending(log).truncate(readWholeFile(node.disk, log).length - 5);
  await node.open();
  await node.promote();
  await node.write(index('d', { text: 'later' }));
  await node.restart();
  expect(node.copy.stats().docs.count).toBe(3);
  expect(await node.get('d')).toMatchObject({ seqNo: 2 });
});

test('damage to any byte of the log before its last batch names the file', async () => {
  const { node, log } = await withThreeWrites();
  node.crash();
  const end = readWholeFile(node.disk, log).indexOf('text of b');
  const { disk } = node;
  for (let position = 0; position < end; position++) {
    node.disk = disk.crash(node.random);
    node.disk.corrupt(log, position);
    await expect(node.open(), `byte ${position}`).rejects.toThrow(log);
  }
});

test('after a clean stop, damage to the last batch is not taken for a torn tail', async () => {
  const { node, log } = await withThreeWrites();
  await node.run(node.copy.close());
  node.disk.corrupt(log, readWholeFile(node.disk, log).indexOf('text of c'));
  await expect(node.open()).rejects.toThrow(log);
});

test('a damaged or missing commit names the file, and no segment is deleted', async () => {
  const { node } = await withThreeWrites();
  await node.run(node.primary.flush());
  node.crash();
  node.disk.corrupt(`${DIRECTORY}/commit`, 30);
  await expect(node.open()).rejects.toThrow(`file [${DIRECTORY}/commit] is corrupt`);
  node.disk.remove(`${DIRECTORY}/commit`);
  await expect(node.open()).rejects.toThrow(`file [${DIRECTORY}/commit] is corrupt: it is missing`);
  expect(node.files('.seg')).toHaveLength(1);
});

test('a corrupt segment fails the copy, once, by the name of its file', async () => {
  const { node } = await withThreeWrites();
  await node.run(node.primary.flush());
  node.crash();
  const segment = `${DIRECTORY}/${node.files('.seg')[0]}`;
  node.disk.corrupt(segment, 40);
  await node.open();
  await expect(node.visible('a')).rejects.toThrow(segment);
  await expect(node.visible('a')).rejects.toThrow(segment);
  expect(node.failures).toMatchObject([{ type: 'corrupt_index_exception' }]);

  node.crash();
  node.configure({ settings: { 'index.shard.check_on_startup': 'checksum' } });
  await expect(node.open()).rejects.toThrow(segment);
});

test('a full disk fails the copy without acknowledging the write, and what was acknowledged survives', async () => {
  const { node } = await withThreeWrites();
  node.disk.capacity = 0;
  await expect(node.write(index('d', { text: 'no room' }))).rejects.toThrow(/ENOSPC/);
  expect(node.failures).toHaveLength(1);
  await expect(node.get('a')).rejects.toThrow(/ENOSPC/);
  node.disk.capacity = Infinity;
  await node.restart();
  expect(node.copy.stats().docs.count).toBe(3);
});

test('a commit that fails once it is in place keeps its files, though a merge has replaced them', async () => {
  const { node } = await withThreeWrites();
  await node.refresh();
  const stalled = Promise.withResolvers();
  const { syncDirectory } = node.disk;
  node.disk.syncDirectory = (directory) =>
    readCommit(node.disk, directory).manifest.seqNo === 2 ? stalled.promise : syncDirectory.call(node.disk, directory);
  const flushed = node.copy.flush();
  await node.clock.advance(100);
  node.disk.syncDirectory = syncDirectory;
  await node.write(index('d', { text: 'later' }));
  await node.run(node.primary.forceMerge({ maxSegments: 1, flush: false }));
  stalled.reject(new Error('EIO'));
  await expect(flushed).rejects.toThrow('EIO');
  await node.run(node.copy.close());
  await node.open();
  await node.promote();
  expect(node.copy.stats().docs.count).toBe(4);
});

test('a logged document that the mapping has since come to refuse is kept', async () => {
  const node = await TestNode.withPrimary({ mapping: { ...mapping, dynamic: false } });
  await node.write(index('a', { extra: 1, text: 'x' }));
  node.configure({ mapping: { ...node.config.mapping, dynamic: 'strict' } });
  await node.restart();
  expect(await node.visible('a')).toMatchObject({ found: true });
});
