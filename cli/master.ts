import { resolve } from 'node:path';
import { Command } from 'commander';
import { parsePort } from './node-flags.ts';
import { createLogger, logLevelOption, stopOnSignal } from './process.ts';
import { addressOf, type TransportFlags, transportTls, withTransportFlags } from './transport-flags.ts';

interface MasterFlags extends TransportFlags {
  readonly port: number;
  readonly data: string;
  readonly clusterName: string;
  readonly logLevel: string;
}

export const masterCommand = withTransportFlags(
  new Command('master')
    .description("run a cluster's master, with its state in a file")
    .option('--host <host>', 'the address to listen on', '127.0.0.1')
    .option('--port <port>', 'the port that nodes join at; 0 takes any that is free', parsePort, 9300)
    .option('--data <directory>', 'where the cluster state is kept', 'data/master')
    .option('--cluster-name <name>', "the cluster's name", 'sherd')
    .option('--insecure', 'listen beyond loopback without credentials')
    .addOption(logLevelOption()),
).action(async (flags: MasterFlags) => {
  const logger = createLogger('master', flags.logLevel);
  const tls = transportTls(flags, logger);
  const { announceReady, stopWithSupervisor } = await import('./supervisor.ts');
  stopWithSupervisor();
  const { startMaster } = await import('../engine/node/master-process.ts');
  const { host, port, clusterName } = flags;
  const data = resolve(flags.data);
  const master = await startMaster({ clusterName, dataDirectory: data, endpoint: { host, port }, tls, logger });
  stopOnSignal(logger, master.stop);
  announceReady(logger, master.port, { url: addressOf(host, master.port), data });
});
