import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

const LAUNCHER = join(import.meta.dirname, '../bin/sherd');

export interface SherdProcess extends AsyncDisposable {
  readonly url: string;
}

/** Serves on a free port from a temporary folder, which goes when the process does. */
export async function startSherd(): Promise<SherdProcess> {
  const data = mkdtempSync(join(tmpdir(), 'sherd-bench-'));
  const child = spawn(process.execPath, [LAUNCHER, 'serve', '--port', '0', '--data', data], {
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'close');
  const stop = (): void => {
    child.kill('SIGKILL');
    rmSync(data, { recursive: true, force: true, maxRetries: 5 });
  };
  process.once('exit', stop);
  const url = await new Promise<string>((resolve, reject) => {
    createInterface(child.stdout).on('line', (line) => {
      if (line.includes('"msg":"ready"')) resolve(JSON.parse(line).url);
      else if (/"level":(50|60|"error"|"fatal")/.test(line)) console.error(line);
    });
    exited.then(() => reject(new Error('Sherd exited before it was ready')), reject);
  });
  return {
    url,
    async [Symbol.asyncDispose]() {
      process.off('exit', stop);
      stop();
      await exited;
    },
  };
}
