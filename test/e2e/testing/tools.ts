import { execFile } from 'node:child_process';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../../..');
export const OPERATOR_NAMESPACE = 'sherd-e2e';
export const OPERATOR_PODS = 'app.kubernetes.io/name=sherd-operator';

const LONGEST_COMMAND = 15 * 60_000;

/** Runs a program in the project's root, and gives what it printed. */
export function run(program: string, args: string[], input = ''): Promise<string> {
  return new Promise((resolve, reject) => {
    const options = { cwd: ROOT, timeout: LONGEST_COMMAND, maxBuffer: 2 ** 28 };
    const child = execFile(program, args, options, (error, output) => (error ? reject(error) : resolve(output)));
    child.stdin.on('error', () => {}).end(input);
  });
}

/** `kubectl` in one namespace. A command is split at spaces, and further arguments are passed whole. */
export function kubectlIn(namespace: string) {
  const kubectl = (command: string, ...more: string[]) =>
    run('kubectl', ['-n', namespace, ...command.split(' '), ...more]);
  const get = async (what: string) => JSON.parse(await kubectl(`get -o json ${what}`));
  return Object.assign(kubectl, {
    get,
    list: async (what: string) => (await get(what)).items,
    names: async (what: string) => (await get(what)).items.map(({ metadata }) => metadata.name),
    apply: (...items: object[]) =>
      run('kubectl', ['-n', namespace, 'apply', '-f', '-'], JSON.stringify({ apiVersion: 'v1', kind: 'List', items })),
    /** Merges into the spec. */
    edit: (resource: string, spec: object) => kubectl(`patch ${resource} --type=merge -p`, JSON.stringify({ spec })),
    /** Sets the value at a JSON pointer into the spec. */
    set: (resource: string, path: string, value: unknown) =>
      kubectl(`patch ${resource} --type=json -p`, JSON.stringify([{ op: 'add', path: `/spec/${path}`, value }])),
  });
}

/** It admits only pods that pass the `restricted` Pod Security level. */
export function createNamespace(name: string) {
  const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
  return kubectlIn(name).apply({ apiVersion: 'v1', kind: 'Namespace', metadata: { name, labels } });
}

export function installChart(image: string, ...options: string[]) {
  const colon = image.lastIndexOf(':');
  const values = `image.repository=${image.slice(0, colon)},image.tag=${image.slice(colon + 1)}`;
  const release = ['sherd', 'charts/sherd', '-n', OPERATOR_NAMESPACE];
  return run('helm', ['upgrade', '--install', ...release, '--set-string', values, '--wait', ...options]);
}
