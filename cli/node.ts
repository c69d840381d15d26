import { once } from 'node:events';
import { createServer } from 'node:net';
import { hostname } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';
import { Command, InvalidArgumentError, Option } from 'commander';
import { splitList } from '../engine/base/setting.ts';
import { parseDuration } from '../engine/base/units.ts';
import { isFinished, JOB_ATTRIBUTE } from '../engine/cluster/reindex/job.ts';
import { TIERS, type Tier } from '../engine/cluster/state.ts';
import type { RunningNode } from '../engine/node/node.ts';
import { type NodeFlags, nodeOptions, parsePort, withNodeFlags } from './node-flags.ts';
import { createLogger, stopOnSignal } from './process.ts';
import { addressOf, type TransportFlags, transportTls, withTransportFlags } from './transport-flags.ts';

interface MemberFlags extends NodeFlags, TransportFlags {
  readonly master: readonly string[];
  readonly transportPort: number;
  readonly publishHost?: string;
  readonly publishPort?: number;
  readonly attribute?: Readonly<Record<string, string>>;
  readonly tiers?: readonly Tier[];
  readonly probePort?: number;
  readonly stopDelay?: number;
  readonly reindexJob?: string;
}

const FAREWELL_MILLIS = 100;
const EVERY_INTERFACE = ['0.0.0.0', '::'];

export const nodeCommand = withTransportFlags(withNodeFlags(new Command('node')))
  .description('run a node of a cluster')
  .requiredOption('--master <host:port>', "the master's address, or a comma list of addresses to try", parseAddresses)
  .option('--transport-port <port>', 'the port for other nodes; 0 takes any that is free', parsePort, 0)
  .option('--publish-host <host>', 'the host at which others reach this node (default: --host, or the host name)')
  .option('--publish-port <port>', 'the port at which they reach its transport (default: --transport-port)', parsePort)
  .option('--attribute <name=value>', 'for allocation filters and awareness; may be repeated', addAttribute)
  .option('--tiers <list>', `some of ${TIERS.join(', ')}, or none for a node without data (default: all)`, parseTiers)
  .option('--probe-port <port>', 'a port that opens once the node has joined, for a readiness probe', parsePort)
  .option('--stop-delay <duration>', 'how long to go on serving after a signal, while clients move', (text) =>
    parseDuration(text, '--stop-delay'),
  )
  .addOption(
    new Option(
      '--reindex-job <id>',
      'hold no data, run the live reindex of a ReindexJob, and exit when it ends',
    ).conflicts('tiers'),
  )
  .action(async (flags: MemberFlags) => {
    const { reindexJob } = flags;
    const logger = createLogger(flags.name, flags.logLevel);
    const options = nodeOptions(flags, logger);
    const tls = transportTls(flags, logger);
    const publishHost = flags.publishHost ?? (EVERY_INTERFACE.includes(flags.host) ? hostname() : flags.host);
    const { announceReady, stopWithSupervisor } = await import('./supervisor.ts');
    stopWithSupervisor();
    const { startMemberNode } = await import('../engine/node/member-node.ts');
    const node = await startMemberNode({
      ...options,
      publishHost,
      attributes: { ...flags.attribute, ...(reindexJob && { [JOB_ATTRIBUTE]: reindexJob }) },
      tiers: reindexJob ? [] : (flags.tiers ?? TIERS),
      masters: flags.master,
      endpoint: { host: flags.host, port: flags.transportPort },
      publishedAddress: (port) => addressOf(publishHost, flags.publishPort ?? port),
      tls,
    });
    stopOnSignal(logger, async () => {
      node.turnAway();
      await delay(flags.stopDelay ?? 0);
      await node.stop();
    });
    if (flags.probePort !== undefined) {
      const probe = createServer((socket) => socket.destroy());
      await once(probe.listen(flags.probePort, flags.host), 'listening');
    }
    announceReady(logger, Number(node.url.split(':').at(-1)), { url: node.url, data: options.dataDirectory });
    if (reindexJob) await exitWithJob(node, reindexJob);
  });

async function exitWithJob({ context: { cluster, logger, stopping }, stop }: RunningNode, id: string): Promise<void> {
  const ended = cluster.waitFor(({ reindexJobs }) => {
    const job = reindexJobs.get(id);
    return !job || isFinished(job);
  });
  await ended.catch(() => {});
  if (stopping.aborted) return;
  const job = cluster.state.reindexJobs.get(id);
  const succeeded = job?.phase === 'succeeded';
  logger[succeeded ? 'info' : 'error'](
    { job: id, progress: job?.progress, failure: job?.failure },
    `the job ${job ? `has ${job.phase}` : 'was deleted'}`,
  );
  await stop();
  // With no shards to close, the process would be gone before the master had been told.
  await delay(FAREWELL_MILLIS);
  process.exit(succeeded ? 0 : 1);
}

function parseAddresses(text: string): string[] {
  const addresses = splitList(text);
  if (addresses.length > 0 && addresses.every((address) => /^([\w.-]+|\[[\da-f:]+\]):\d{1,5}$/i.test(address))) {
    return addresses;
  }
  throw new InvalidArgumentError('An address is HOST:PORT, such as 10.0.0.1:9300.');
}

function addAttribute(text: string, attributes: MemberFlags['attribute']): Record<string, string> {
  const match = /^([^=]+)=(.+)$/s.exec(text);
  if (!match) throw new InvalidArgumentError('An attribute is NAME=VALUE, such as zone=east.');
  return { ...attributes, [match[1]]: match[2] };
}

function parseTiers(text: string): Tier[] {
  return splitList(text === 'none' ? '' : text).map((name) => {
    const tier = TIERS.find((known) => known === name || known === `data_${name}`);
    if (!tier) throw new InvalidArgumentError(`[${name}] is not a tier.`);
    return tier;
  });
}
