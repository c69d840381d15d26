import { indexClosed } from '../cluster/metadata/resolve.ts';
import { waitForActiveShards } from '../cluster/metadata/settings.ts';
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
import { readShardFile, settleShard } from './inheritance.ts';
import type { LocalCopy } from './local-copy.ts';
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
export type FindCopy = (shardId: ShardId) => LocalCopy;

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
    serve: (local: LocalCopy, request: Request) => Promise<Reply>,
  ): void =>
    node.transport.handle(action, async (request) => {
      await catchUp(node, request);
      const local = find(request.shardId);
      if (local.index.state === 'close') throw indexClosed(local.index);
      return serve(local, request);
    });
  const onPrimary = <Request extends ShardRequest, Reply>(
    action: Action<Request, Reply>,
    serve: (primary: PrimaryRole, request: Request) => Promise<Reply>,
  ): void => handle(action, async (local, request) => serve(await local.asPrimary(), request));

  handle(writeShard, async (local, request) => {
    const primary = await local.asPrimary();
    return primary.write(request, request.waitForActiveShards ?? waitForActiveShards.get(local.index.settings));
  });
  handle(getFromShard, async (local, request) =>
    request.realtime || request.refresh
      ? (await local.asPrimary()).get(request)
      : local.searchable().getVisible(request.items),
  );
  onPrimary(refreshShard, (primary) => primary.refresh());
  handle(settleShard, async (local, { shardId, stateVersion }) => {
    // Until this node knows of the write block, it may still take writes.
    if (node.cluster.state.version < stateVersion) throw copyNotHere(shardId);
    return (await local.asPrimary()).settle();
  });
  handle(readShardFile, async (local, { name, offset, length }) => local.searchable().readFile(name, offset, length));
  onPrimary(flushShard, (primary) => primary.flush());
  onPrimary(forceMergeShard, (primary, options) => primary.forceMerge(options));
  onPrimary(leaseShardLog, (primary, request) => primary.lease(request));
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
      const local = find(request.shardId);
      if (local.id !== request.copyId) throw copyNotHere(request.shardId);
      return local.asReplica(request.term, (replica) => serve(replica, request.body));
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
