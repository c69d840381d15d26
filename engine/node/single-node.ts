import { join } from 'node:path';
import { systemClock as clock } from '../base/clock.ts';
import { randomId as newId } from '../base/random-id.ts';
import { systemDisk } from '../base/system-disk.ts';
import { FileStateStore } from '../cluster/file-state-store.ts';
import { inProcessLink } from '../cluster/link.ts';
import { Master } from '../cluster/master.ts';
import type { NodeStamp } from '../cluster/node-stamp.ts';
import { TIERS } from '../cluster/state.ts';
import { LocalTransport } from '../transport/local-transport.ts';
import { type Network, type NodeOptions, type RunningNode, startNode } from './node.ts';

/** A cluster of one: the node runs its own master, whose state is a file in the data directory. */
export function startSingleNode(options: Omit<NodeOptions, 'network' | 'attributes' | 'tiers'>): Promise<RunningNode> {
  const { clusterName, dataDirectory, logger } = options;
  const network = async ({ nodeId: id }: NodeStamp): Promise<Network> => {
    const store = new FileStateStore(systemDisk, join(dataDirectory, 'master'));
    const master = new Master({ clusterName, store, clock, newId, logger });
    await master.start();
    return {
      transport: new LocalTransport({ id, address: `${options.http.host}:0` }, clock),
      connect: inProcessLink((link) => master.accept(link)),
      close: () => master.stop(),
    };
  };
  return startNode({ ...options, attributes: {}, tiers: TIERS, network });
}
