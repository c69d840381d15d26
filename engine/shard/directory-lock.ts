import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { SherdError } from '../base/errors.ts';

const SOCKET_NAME = /^lock-[0-9a-f]{8}$/;
/** A socket's whole path must fit in 104 bytes on macOS, and 108 on Linux. */
const MAX_DIRECTORY_BYTES = 88;

export interface DirectoryLock {
  release(): Promise<void>;
}

/**
 * The lock is a listening Unix socket in the directory: the kernel closes it however the process ends, and it means the
 * same in every container that mounts the volume, as a process id does not. Each contender listens on a name of its own
 * and then tries all the others, so of two that start together at least one sees the other.
 */
export async function lockDirectory(path: string): Promise<DirectoryLock> {
  const directory = resolve(path);
  mkdirSync(directory, { recursive: true });
  using reachable = shortPathTo(directory);
  const own = `lock-${randomBytes(4).toString('hex')}`;
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(join(reachable.path, own)), 'listening');
  const release = async (): Promise<void> => {
    await new Promise((closed) => server.close(closed));
    rmSync(join(directory, own), { force: true });
  };
  const others = readdirSync(directory).filter((name) => SOCKET_NAME.test(name) && name !== own);
  const answers = await Promise.all(others.map((name) => isListening(join(reachable.path, name))));
  if (answers.includes(true)) {
    await release();
    throw new SherdError('illegal_state_exception', `the data directory [${directory}] is in use by another process`);
  }
  for (const name of others) rmSync(join(directory, name), { force: true });
  return { release };
}

function isListening(path: string): Promise<boolean> {
  return new Promise((answer) => {
    const socket = connect(path, () => {
      socket.destroy();
      answer(true);
    });
    socket.on('error', ({ code }: NodeJS.ErrnoException) => answer(code !== 'ECONNREFUSED' && code !== 'ENOENT'));
  });
}

function shortPathTo(directory: string): Disposable & { path: string } {
  if (Buffer.byteLength(directory) <= MAX_DIRECTORY_BYTES) return { path: directory, [Symbol.dispose]() {} };
  const holder = mkdtempSync(join(tmpdir(), 'sherd-'));
  const path = join(holder, 'd');
  symlinkSync(directory, path);
  return { path, [Symbol.dispose]: () => rmSync(holder, { recursive: true }) };
}
