import { expect, test } from 'vitest';
import { readWholeFile, replaceFile } from '../disk.ts';
import { MemoryDisk } from './memory-disk.ts';
import { SeededRandom } from './random.ts';

/** Every content that the file has after some crash. */
function survivals(disk, path) {
  const crashed = Array.from({ length: 200 }, (_, seed) => disk.crash(new SeededRandom(seed)));
  return new Set(
    crashed.map((after) => (after.exists(path) ? readWholeFile(after, path).toString('latin1') : 'absent')),
  );
}

test('a crash keeps synced bytes, and loses or tears the others', async () => {
  const disk = new MemoryDisk();
  const file = disk.create('/log');
  file.write(Buffer.from('safe'));
  await disk.syncDirectory('/');
  const sync = file.sync();
  file.write(Buffer.from('late'));
  await sync;
  const contents = [...survivals(disk, '/log')];
  expect(contents.filter((content) => !content.startsWith('safe'))).toEqual([]);
  expect(contents).toEqual(expect.arrayContaining(['safe', 'safela', 'safelate']));
  expect(contents.some((content) => !'safelate'.startsWith(content))).toBe(true);
});

test('a name is safe from a crash only once its directory is synced', async () => {
  const disk = new MemoryDisk();
  disk.makeDirectory('/data');
  await replaceFile(disk, '/data/state', Buffer.from('one'));
  expect(survivals(disk, '/data/state')).toEqual(new Set(['one', 'absent']));
  await disk.syncDirectory('/');
  expect(survivals(disk, '/data/state')).toEqual(new Set(['one']));
});

test('a full disk cuts a write short, and has room again once a file goes', () => {
  const disk = new MemoryDisk();
  disk.capacity = 3;
  expect(() => disk.create('/big').write(Buffer.from('abcde'))).toThrow('ENOSPC');
  expect(readWholeFile(disk, '/big').toString()).toBe('abc');
  disk.remove('/big');
  expect(disk.usage()).toEqual({ totalBytes: 3, availableBytes: 3 });
});
