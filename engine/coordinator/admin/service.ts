import type { NodeContext } from '../node-context.ts';
import { describeCopies, localCopyFigures } from './copy-survey.ts';
import { runLifecycles } from './lifecycle-runner.ts';
import { describeNode, localNodeFigures } from './node-figures.ts';
import { describeRoutingTraffic } from './routing-traffic.ts';

/** Answers other nodes' questions about this one, and takes its turn at running lifecycle policies. */
export function serveAdministration(node: NodeContext): void {
  const { transport, cluster, routingTraffic, logger, stopping } = node;
  transport.handle(describeCopies, (request) => localCopyFigures(node, request));
  transport.handle(describeNode, ({ copies }) => localNodeFigures(node, copies));
  transport.handle(describeRoutingTraffic, () => routingTraffic.counts);
  cluster.subscribe((state, previous) => {
    if (state.tombstones !== previous.tombstones) routingTraffic.forget(state.tombstones.keys());
  });
  runLifecycles(node).catch((err: unknown) => {
    if (!stopping.aborted) logger.error({ err }, 'this node no longer runs lifecycle policies');
  });
}
