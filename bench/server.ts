import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { request } from 'undici';

const LAUNCHER = join(import.meta.dirname, '../bin/sherd');
const POLL_MILLISECONDS = 5;

/** An engine's process, which the benchmark may stop and start again on the same address and data. */
export class Server implements AsyncDisposable {
  readonly url: string;
  readonly #command: readonly string[];
  #running: { readonly child: ChildProcess; readonly exited: Promise<unknown> } | undefined;

  constructor(url: string, command: readonly string[]) {
    this.url = url;
    this.#command = command;
  }

  get pid(): number {
    const pid = this.#running?.child.pid;
    if (pid === undefined) throw new Error(`nothing runs at ${this.url}`);
    return pid;
  }

  /** Resolves once `path` is answered with 200. */
  async start(path = '/_cluster/health?wait_for_status=yellow', flags: readonly string[] = []): Promise<void> {
    if (await this.#answers('/')) throw new Error(`something already serves at ${this.url}`);
    const [program, ...parameters] = [...this.#command, ...flags];
    const child = spawn(program, parameters, { stdio: ['ignore', 'pipe', 'inherit'] });
    const kill = () => child.kill('SIGKILL');
    process.once('exit', kill);
    const exited = once(child, 'close').finally(() => {
      process.off('exit', kill);
      this.#running = undefined;
    });
    this.#running = { child, exited };
    createInterface(child.stdout).on('line', (line) => {
      if (/"level":(50|60|"error"|"fatal")/.test(line)) console.error(line);
    });
    while (!(await this.#answers(path))) {
      if (!this.#running) throw new Error(`[${this.#command.join(' ')}] exited before it answered`);
      await setTimeout(POLL_MILLISECONDS);
    }
  }

  async stop(): Promise<void> {
    this.#running?.child.kill('SIGTERM');
    await this.#running?.exited;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  async #answers(path: string): Promise<boolean> {
    try {
      const { statusCode, body } = await request(this.url + path, { reset: true });
      await body.dump();
      return statusCode === 200;
    } catch {
      return false;
    }
  }
}

/** On a free port, and not yet started. */
export async function sherdServer(data: string, command: readonly string[] = ['serve']): Promise<Server> {
  const port = String(await freePort());
  return new Server(`http://127.0.0.1:${port}`, [
    process.execPath,
    LAUNCHER,
    ...command,
    '--port',
    port,
    '--data',
    data,
  ]);
}

/** The shell gives way to the command, so that signals and memory are the engine's own. */
export function shellServer(url: string, command: string): Server {
  return new Server(url, ['sh', '-c', `exec ${command}`]);
}

/** The port after it is free too, for the second node of `sherd dev`. */
async function freePort(): Promise<number> {
  for (;;) {
    await using first = createServer().listen(0, '127.0.0.1');
    await once(first, 'listening');
    const { port } = first.address() as AddressInfo;
    if (await isFree(port + 1)) return port;
  }
}

async function isFree(port: number): Promise<boolean> {
  try {
    await using listener = createServer().listen(port, '127.0.0.1');
    await once(listener, 'listening');
    return true;
  } catch {
    return false;
  }
}
