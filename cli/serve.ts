import { Command } from 'commander';
import { type NodeFlags, nodeOptions, withNodeFlags } from './node-flags.ts';
import { createLogger, stopOnSignal } from './process.ts';

export const serveCommand = withNodeFlags(new Command('serve'))
  .description('run Sherd on this machine, as one node that is its own master')
  .action(async (flags: NodeFlags) => {
    const logger = createLogger(flags.name, flags.logLevel);
    const options = nodeOptions(flags, logger);
    const { startSingleNode } = await import('../engine/node/single-node.ts');
    const node = await startSingleNode(options);
    stopOnSignal(logger, node.stop);
    logger.info({ url: node.url, data: options.dataDirectory }, 'ready');
  });
