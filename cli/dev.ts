import { join, resolve } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { parseDuration } from '../engine/base/units.ts';
import { parsePort, pathRepoOption } from './node-flags.ts';
import { createLogger, logLevelOption, stopOnSignal } from './process.ts';

interface DevFlags {
  readonly nodes: number;
  readonly port: number;
  readonly data: string;
  readonly restartDelay: string;
  readonly clusterName: string;
  readonly memory?: string;
  readonly pathRepo?: readonly string[];
  readonly logLevel: string;
}

export const devCommand = new Command('dev')
  .description('run a cluster on this machine: a master and several nodes, each restarted when it dies')
  .option('--nodes <count>', 'how many nodes to run', parseCount, 3)
  .option('--port <port>', 'the HTTP port of the first node; the others follow it. 0 takes any', parsePort, 9200)
  .option('--data <directory>', 'where the master and each node keep their folders', 'data/dev')
  .option('--restart-delay <duration>', 'how long a process stays dead', '2s')
  .option('--cluster-name <name>', "the cluster's name", 'sherd')
  .option('--memory <size>', "the memory that each node's caches and buffers are shares of, such as 2gb")
  .addOption(pathRepoOption())
  .addOption(logLevelOption())
  .action(async (flags: DevFlags) => {
    const logger = createLogger('dev', flags.logLevel);
    const { Supervisor } = await import('./supervisor.ts');
    const supervisor = new Supervisor(parseDuration(flags.restartDelay, '--restart-delay'), logger);
    const data = resolve(flags.data);
    const run = (name: string, args: readonly string[], port: number): Promise<number> => {
      const shared = ['--data', join(data, name), '--cluster-name', flags.clusterName, '--log-level', flags.logLevel];
      return supervisor.run(name, [...args, ...shared], port);
    };
    stopOnSignal(logger, () => supervisor.stop());
    try {
      const master = `127.0.0.1:${await run('master', ['master'], 0)}`;
      const args = ['node', '--master', master, ...(flags.memory ? ['--memory', flags.memory] : [])];
      for (const path of flags.pathRepo ?? []) args.push('--path-repo', path);
      const started = Array.from({ length: flags.nodes }, (_, number) =>
        run(`node-${number}`, [...args, '--name', `node-${number}`], flags.port && flags.port + number),
      );
      const urls = (await Promise.all(started)).map((port) => `http://127.0.0.1:${port}`);
      logger.info({ url: urls[0], urls, master, data }, 'ready');
    } catch (error) {
      await supervisor.stop();
      throw error;
    }
  });

function parseCount(text: string): number {
  if (/^[1-9]\d?$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a number from 1 to 99.');
}
