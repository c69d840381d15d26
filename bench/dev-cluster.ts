import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { Engine } from './engine.ts';

const LAUNCHER = join(import.meta.dirname, '../bin/sherd');

export interface DevCluster extends AsyncDisposable {
  /** In the order of their names: `node-0`, `node-1`, `node-2`. */
  readonly nodes: readonly Engine[];
}

/** Runs `sherd dev` on free ports, in a temporary folder that goes when the cluster does. */
export async function startDevCluster(restartDelay = '1s'): Promise<DevCluster> {
  const data = mkdtempSync(join(tmpdir(), 'sherd-bench-'));
  const args = [LAUNCHER, 'dev', '--port', '0', '--data', data, '--restart-delay', restartDelay];
  const dev = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(dev, 'close').finally(() => rmSync(data, { recursive: true, force: true }));
  const urls = await new Promise<string[]>((resolve, reject) => {
    createInterface(dev.stdout).on('line', (line) => line.includes('"msg":"ready"') && resolve(JSON.parse(line).urls));
    exited.then(() => reject(new Error('the cluster did not start')), reject);
  });
  const nodes = urls.map((url, number) => new Engine(`node-${number}`, url));
  return {
    nodes,
    async [Symbol.asyncDispose]() {
      dev.kill();
      await Promise.all([exited, ...nodes.map((node) => node.close())]);
    },
  };
}
