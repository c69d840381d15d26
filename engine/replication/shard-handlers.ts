import { indexClosed } from '../cluster/metadata/resolve.ts';
import { waitForActiveShards } from '../cluster/metadata/settings.ts';
import { slowWrites } from '../cluster/metadata/slow-log.ts';
import type { ShardId } from '../cluster/routing.ts';
import type { Action } from '../transport/transport.ts';
import {
  flushShard,
  forceMergeShard,
  getFromShard,
  leaseShardLog,
  refreshShard,
  type ShardRequest,
  writeShard,
} from './actions.ts';
import { readChanges, sealShard } from './change-log.ts';
import type { HostedCopy } from './hosted-copy.ts';
import { readShardFile, settleShard } from './inheritance.ts';
import type { NodeServices } from './node-services.ts';
import type { PrimaryRole } from './primary-role.ts';
import { copyNotHere } from './refusals.ts';
import {
  appendToReplica,
  attachReplica,
  finishRecovery,
  flushReplica,
  offerFiles,
  type ReplicaAction,
  restoreReplica,
  sendChunk,
  showManifest,
} from './replica-actions.ts';
import type { ReplicaRole } from './replica-role.ts';

/** Throws if no copy of the shard is assigned to this node. */
export type FindCopy = (shardId: ShardId) => HostedCopy;

const STATE_WAIT = 1_000;

/** Gives the sender's state a moment to arrive here too, so that a new copy, mapping or block is not overlooked. */
async function catchUp({ cluster }: NodeServices, { stateVersion }: ShardRequest): Promise<void> {
  if (cluster.state.version >= stateVersion || !cluster.hasMaster) return;
  await cluster.waitFor(({ version }) => version >= stateVersion, { timeout: STATE_WAIT });
}

/** Serves the calls of coordinators. */
export function handleShardActions(node: NodeServices, find: FindCopy): void {
  const handle = <Request extends ShardRequest, Reply>(
    action: Action<Request, Reply>,
    serve: (hosted: HostedCopy, request: Request) => Promise<Reply>,
  ): void =>
    node.transport.handle(action, async (request) => {
      await catchUp(node, request);
      const hosted = find(request.shardId);
      if (hosted.index.state === 'close') throw indexClosed(hosted.index);
      return serve(hosted, request);
    });
  const onPrimary = <Request extends ShardRequest, Reply>(
    action: Action<Request, Reply>,
    serve: (primary: PrimaryRole, request: Request) => Promise<Reply>,
  ): void => handle(action, async (hosted, request) => serve(await hosted.asPrimary(), request));

  handle(writeShard, async (hosted, request) => {
    const primary = await hosted.asPrimary();
    const { settings } = hosted.index;
    const { shardId, items } = request;
    const start = node.clock.elapsed();
    const reply = await primary.write(request, request.waitForActiveShards ?? waitForActiveShards.get(settings));
    const describe = () => ({
      index: shardId.index,
      shard: shardId.shard,
      items: items.length,
      first_id: items[0]?.id,
    });
    slowWrites.record(node.logger, settings, node.clock.elapsed() - start, describe);
    return reply;
  });
  handle(getFromShard, async (hosted, request) =>
    request.realtime || request.refresh
      ? (await hosted.asPrimary()).get(request)
      : hosted.searchable().getVisible(request.items),
  );
  onPrimary(refreshShard, (primary) => primary.refresh());
  handle(settleShard, async (hosted, { shardId, stateVersion }) => {
    // Until this node knows of the write block, it may still take writes.
    if (node.cluster.state.version < stateVersion) throw copyNotHere(shardId);
    return (await hosted.asPrimary()).settle();
  });
  handle(readShardFile, async (hosted, { name, offset, length }) => hosted.searchable().readFile(name, offset, length));
  onPrimary(flushShard, (primary) => primary.flush());
  onPrimary(forceMergeShard, (primary, options) => primary.forceMerge(options));
  onPrimary(leaseShardLog, (primary, request) => primary.lease(request));
  onPrimary(readChanges, (primary, request) => primary.changes(request));
  onPrimary(sealShard, (primary, request) => primary.seal(request, request.drain));
}

/** Serves the calls of primaries. */
export function handleReplicaActions(node: NodeServices, find: FindCopy): void {
  const handle = <Body, Reply>(
    action: ReplicaAction<Body, Reply>,
    serve: (replica: ReplicaRole, body: Body) => Reply | Promise<Reply>,
    { needsState = false } = {},
  ): void =>
    node.transport.handle(action, async (request) => {
      if (needsState) await catchUp(node, request);
      const hosted = find(request.shardId);
      if (hosted.id !== request.copyId) throw copyNotHere(request.shardId);
      return hosted.asReplica(request.term, (replica) => serve(replica, request.body));
    });

  handle(attachReplica, (replica, attachment) => replica.attach(attachment), { needsState: true });
  handle(restoreReplica, (replica, restoration) => replica.restore(restoration));
  handle(appendToReplica, (replica, shipment) => replica.append(shipment));
  handle(offerFiles, (replica, files) => replica.offer(files));
  handle(sendChunk, (replica, chunk) => replica.receive(chunk));
  // The segments may hold fields that only the primary's mapping has so far.
  handle(showManifest, (replica, manifest) => replica.show(manifest), { needsState: true });
  handle(finishRecovery, (replica) => replica.finishRecovery());
  handle(flushReplica, (replica) => replica.flush());
}
