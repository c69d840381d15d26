import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Engine } from './engine.ts';
import { type Server, sherdServer } from './server.ts';

export interface OwnSherd extends AsyncDisposable {
  readonly engine: Engine;
  readonly server: Server;
}

/** An empty Sherd for one row, such as `ownSherd('serve', '--memory', '1gb')`. */
export async function ownSherd(...command: string[]): Promise<OwnSherd> {
  await using parts = new AsyncDisposableStack();
  const data = parts.adopt(temporaryFolder(), remove);
  const server = parts.use(await sherdServer(data, command));
  await server.start();
  const engine = parts.adopt(new Engine('Sherd', server.url, server), (it) => it.close());
  const running = parts.move();
  return { engine, server, [Symbol.asyncDispose]: () => running.disposeAsync() };
}

/** It goes when the process does. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'sherd-bench-'));
  process.once('exit', () => remove(folder));
  return folder;
}

function remove(folder: string): void {
  rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
}
