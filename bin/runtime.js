// Plain JavaScript for Node 20: this is what brings in the Node.js that the rest of Sherd runs on.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { constants } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const node = join(root, 'node_modules/node/bin/node');
const manifest = readManifest(root);

/** A package or an image comes built, and without the means to build. */
export const isCheckout = existsSync(join(root, 'bin/build.js'));

function readManifest(folder) {
  const path = join(folder, 'package.json');
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
}

function changedAt(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function hasChangedSince(time, folder) {
  return readdirSync(folder, { withFileTypes: true }).some((entry) => {
    const path = `${folder}/${entry.name}`;
    if (entry.isDirectory()) return hasChangedSince(time, path);
    return path.endsWith('.ts') && !path.endsWith('.test.ts') && changedAt(path) > time;
  });
}

function runToEnd(command, args) {
  // An npm that is packing Sherd, or installing it globally, would pass those choices on to this one.
  const env = { ...process.env, npm_config_dry_run: 'false', npm_config_global: 'false', npm_config_json: 'false' };
  const { status, error } = spawnSync(command, args, { cwd: root, env, stdio: ['ignore', 2, 2] });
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
  for (const [config, output] of Object.entries({
    'asconfig.json': 'kernels.wasm',
    'scan.asconfig.json': 'scan.wasm',
  })) {
    const builtAt = changedAt(join(kernels, output));
    if (changedAt(join(kernels, config)) <= builtAt && !hasChangedSince(builtAt, join(kernels, 'assembly'))) continue;
    install({ assemblyscript: manifest.devDependencies.assemblyscript });
    runToEnd(node, ['node_modules/assemblyscript/bin/asc.js', '--config', join(kernels, config)]);
  }
}

/** Installs and builds whatever is missing or out of date. */
export function prepare({ development }) {
  install({ ...manifest.dependencies, ...(development && manifest.devDependencies) });
  buildKernels();
}

/** Makes dist/ anew if the source is newer. */
export function buildProgram() {
  const builtAt = changedAt(join(root, 'dist/licences.txt'));
  const isStale =
    ['package.json', 'bin/build.js'].some((file) => changedAt(join(root, file)) > builtAt) ||
    ['cli', 'console', 'engine', 'operator'].some((folder) => hasChangedSince(builtAt, join(root, folder)));
  if (!isStale) return;
  install({ rolldown: manifest.devDependencies.rolldown });
  runToEnd(node, ['bin/build.js']);
}

/** The pinned Node.js, wherever npm has put it. An image has only its own. */
function pinnedNode() {
  if (existsSync(node)) return node;
  const folders = createRequire(import.meta.url).resolve.paths('node');
  return folders.map((folder) => join(folder, 'node/bin/node')).find(existsSync) ?? process.execPath;
}

/** Runs one of the project's programs on the pinned Node.js: in place of this process, or from Node 20 as its child. */
export function launch(program, args, { flags = [], env = process.env } = {}) {
  const command = [pinnedNode(), ...flags, ...process.execArgv, join(root, program), ...args];
  process.execve?.(command[0], command, { ...env });
  const child = spawn(command[0], command.slice(1), { stdio: 'inherit', env });
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.kill(signal));
  child.on('exit', (code, signal) => process.exit(code ?? 128 + constants.signals[signal]));
}
