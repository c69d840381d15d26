import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { sleep, systemClock } from '../engine/base/clock.ts';
import type { Logger } from '../engine/base/logger.ts';

const MAIN = new URL('main.ts', import.meta.url);

/** Says that this process serves on `port`: to its supervisor too, if it has one. */
export function announceReady(logger: Logger, port: number, fields: Record<string, unknown>): void {
  logger.info(fields, process.send ? 'started' : 'ready');
  if (process.connected) process.send?.(port);
}

/** A child does not outlive a supervisor that was killed. */
export function stopWithSupervisor(): void {
  process.once('disconnect', () => process.kill(process.pid, 'SIGTERM'));
}

/** Runs `sherd` commands as child processes, and starts each again when it dies. */
export class Supervisor {
  readonly #restartDelay: number;
  readonly #logger: Logger;
  readonly #children = new Set<ChildProcess>();
  readonly #stopping = new AbortController();

  constructor(restartDelay: number, logger: Logger) {
    this.#restartDelay = restartDelay;
    this.#logger = logger;
  }

  /** Resolves with the child's port, which it keeps over restarts. Rejects if it dies before it has ever served. */
  async run(name: string, args: readonly string[], wantedPort: number): Promise<number> {
    const child = this.#fork(args, wantedPort);
    const exit = once(child, 'exit');
    const port = await Promise.race([once(child, 'message').then(([port]) => Number(port)), exit.then(() => {})]);
    if (port === undefined) throw new Error(`[${name}] did not start`);
    void this.#keepAlive(name, args, port, exit);
    return port;
  }

  /** The master hears the signal first, so it does not take the nodes that stop for lost. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    const exits = [...this.#children].map((child) => once(child, 'exit'));
    for (const child of this.#children) {
      child.kill('SIGTERM');
      child.kill('SIGCONT');
    }
    await Promise.all(exits);
  }

  async #keepAlive(name: string, args: readonly string[], port: number, firstExit: Promise<unknown[]>): Promise<void> {
    const { signal: stopping } = this.#stopping;
    for (let exit = firstExit; ; exit = once(this.#fork(args, port), 'exit')) {
      const [code, signal] = await exit;
      if (!stopping.aborted) this.#logger.warn({ child: name, code, signal }, 'died, and will be restarted');
      await sleep(systemClock, this.#restartDelay, stopping);
      if (stopping.aborted) return;
    }
  }

  #fork(args: readonly string[], port: number): ChildProcess {
    const child = fork(MAIN, [...args, '--port', String(port)]);
    this.#children.add(child);
    return child.once('exit', () => this.#children.delete(child));
  }
}
