// Plain JavaScript for Node 20: this is what brings in the Node.js that the rest of Sherd runs on.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { constants } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const node = join(root, 'node_modules/node/bin/node');
const manifest = readManifest(root);

function readManifest(folder) {
  const path = join(folder, 'package.json');
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

function runToEnd(command, args) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (status === 0) return;
  console.error(`sherd: "${command} ${args.join(' ')}" failed${error ? `: ${error.message}` : ''}`);
  process.exit(1);
}

function install(wanted) {
  const isInstalled = ([name, version]) => readManifest(join(root, 'node_modules', name))?.version === version;
  if (existsSync(node) && Object.entries(wanted).every(isInstalled)) return;
  runToEnd('npm', ['install', '--no-save', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error']);
}

function buildKernels() {
  const kernels = join(root, 'engine/segment/kernels');
  if (!existsSync(join(kernels, 'assembly'))) return;
  const changedAt = (path) => statSync(join(kernels, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const sources = ['asconfig.json', ...readdirSync(join(kernels, 'assembly')).map((name) => `assembly/${name}`)];
  if (sources.every((source) => changedAt(source) <= changedAt('kernels.wasm'))) return;
  install({ assemblyscript: manifest.devDependencies.assemblyscript });
  runToEnd(node, ['node_modules/assemblyscript/bin/asc.js', '--config', join(kernels, 'asconfig.json')]);
}

/** Installs and builds whatever is missing or out of date. */
export function prepare({ development }) {
  install({ ...manifest.dependencies, ...(development && manifest.devDependencies) });
  buildKernels();
}

/** Runs one of the project's programs on the pinned Node.js: in this process, if it is that one already. */
export async function launch(program, args) {
  const path = join(root, program);
  if (process.versions.node === manifest.dependencies.node) {
    process.argv = [process.execPath, path, ...args];
    await import(pathToFileURL(path));
    return;
  }
  const child = spawn(node, [path, ...args], { stdio: 'inherit' });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal));
  child.on('exit', (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
}
