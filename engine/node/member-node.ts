import { systemClock as clock } from '../base/clock.ts';
import { GrpcTransport } from '../transport/grpc/grpc-transport.ts';
import { dialMaster } from '../transport/grpc/master-link.ts';
import { type Endpoint, listen, type TransportTls } from '../transport/listener.ts';
import { type NodeOptions, type RunningNode, startNode } from './node.ts';

export interface MemberOptions extends Omit<NodeOptions, 'network'> {
  /** `host:port` of the master, or of each process that may be it. */
  readonly masters: readonly string[];
  readonly endpoint: Endpoint;
  /** Where other nodes reach the port that was bound. */
  readonly publishedAddress: (port: number) => string;
  readonly tls: TransportTls | undefined;
}

/** A node that reaches its master and the other nodes over gRPC. */
export function startMemberNode(options: MemberOptions): Promise<RunningNode> {
  const { clusterName, masters, endpoint, publishedAddress, tls, logger } = options;
  const network: NodeOptions['network'] = async (stamp) => {
    const listener = await listen(endpoint, (socket) => transport.accept(socket), tls);
    logger.info({ port: listener.port }, 'listening for other nodes');
    const local = { id: stamp.nodeId, address: publishedAddress(listener.port) };
    const transport = new GrpcTransport({ local, clusterName, clusterId: () => stamp.clusterId, tls, clock });
    const close = (): void => {
      transport.close();
      listener.close();
    };
    return { transport, connect: dialMaster(masters, tls), close };
  };
  return startNode({ ...options, network });
}
