import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { lockDirectory } from './directory-lock.ts';

const root = mkdtempSync(join(tmpdir(), 'sherd-lock-'));
afterAll(() => rmSync(root, { recursive: true }));

test.each([
  ['short', 'data'],
  ['too long for a socket', 'x'.repeat(200)],
])('a directory whose path is %s has one holder at a time', async (_, name) => {
  const directory = join(root, name);
  const lock = await lockDirectory(directory);
  await expect(lockDirectory(directory)).rejects.toThrow(`[${directory}] is in use`);
  await lock.release();
  await (await lockDirectory(directory)).release();
  expect(readdirSync(directory)).toEqual([]);
});

test('the lock of a killed process is free', async () => {
  const directory = join(root, 'killed');
  const program = `await (await import(process.argv[1])).lockDirectory(process.argv[2]); console.log('held'); process.stdin.resume()`;
  const child = spawn(process.execPath, [
    '-e',
    program,
    new URL('./directory-lock.ts', import.meta.url).href,
    directory,
  ]);
  onTestFinished(() => void child.kill('SIGKILL'));
  await once(child.stdout, 'data');
  await expect(lockDirectory(directory)).rejects.toThrow('is in use');
  child.kill('SIGKILL');
  await once(child, 'exit');
  await (await lockDirectory(directory)).release();
});
