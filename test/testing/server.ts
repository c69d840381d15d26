import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll } from 'vitest';
import { restClient } from './client.ts';

const MAIN = join(import.meta.dirname, '../../cli/main.ts');

/** A folder that is removed after the file's tests. Call it at the top of a file, or in a `describe`. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'sherd-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs `sherd` with these arguments until it logs that it is ready. Rejects with its output if it exits first. */
export function startSherd(...args: string[]) {
  return startProgram(MAIN, ...args);
}

export function startProgram(program: string, ...args: string[]) {
  return whenReady(spawn(process.execPath, [program, ...args], { stdio: ['ignore', 'pipe', 'pipe'] }));
}

export async function whenReady(child) {
  const exited = once(child, 'close');
  const output: string[] = [];
  const ready = Promise.withResolvers<string>();
  child.stderr.on('data', (chunk) => output.push(String(chunk)));
  createInterface(child.stdout).on('line', (line) => {
    output.push(line);
    if (line.includes('"msg":"ready"')) ready.resolve(JSON.parse(line).url);
  });
  exited.then(() => ready.reject(new Error(`sherd exited: ${output.join('\n')}`)));
  const stop = async (signal: NodeJS.Signals = 'SIGTERM') => {
    child.kill(signal);
    await exited;
  };
  return { ...restClient(await ready.promise), child, output, stop };
}

/** One `sherd serve` for a whole test file: `const sherd = await serveForTests();` at its top. */
export async function serveForTests(...args: string[]) {
  const sherd = await startSherd('serve', '--port', '0', '--data', scratchFolder(), ...args);
  afterAll(() => sherd.stop('SIGKILL'));
  return sherd;
}
