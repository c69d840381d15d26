import { execFile } from 'node:child_process';
import { delimiter } from 'node:path';
import { promisify } from 'node:util';

/** A user's environment: the machine's own Node.js, and nothing of this checkout or the npm that runs the tests. */
export const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cafile))/.test(name)),
  ),
  PATH: process.env.PATH.split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
};

export async function run(cwd: string, command: string, ...args: string[]) {
  return (await promisify(execFile)(command, args, { cwd, env, maxBuffer: 1 << 26 })).stdout;
}

export function npmInstall(folder: string, ...packages: string[]) {
  return run(folder, 'npm', 'install', '--prefix', '.', '--no-audit', '--no-fund', '--prefer-offline', ...packages);
}
