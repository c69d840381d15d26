import { validationFailed } from '../../base/errors.ts';
import { checkBlocks } from '../../cluster/metadata/blocks.ts';
import { broadcast } from '../../coordinator/admin/broadcast.ts';
import {
  type CopyCounts,
  flushShard,
  forceMergeShard,
  refreshShard,
  type ShardRequest,
} from '../../replication/actions.ts';
import type { Action } from '../../transport/transport.ts';
import { parseSelection } from '../index-selection.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, type Route, route } from '../route.ts';
import { selectedIndices } from './master-requests.ts';
import { shardsHeader } from './shards-header.ts';

export const maintenanceRoutes: readonly Route[] = [
  route(['GET', 'POST'], ['/_refresh', '/{index}/_refresh'], (request) => onEveryShard(request, refreshShard, {})),
  route(['GET', 'POST'], ['/_flush', '/{index}/_flush'], (request) => {
    // A flush always runs and always waits, which satisfies every combination but this one.
    const [force, waitIfOngoing] = [request.boolean('force'), request.boolean('wait_if_ongoing')];
    if (force && waitIfOngoing === false) throw validationFailed('wait_if_ongoing must be true for a force flush');
    return onEveryShard(request, flushShard, {});
  }),
  route(['POST'], ['/_forcemerge', '/{index}/_forcemerge'], (request) => {
    const maxSegments = request.integer('max_num_segments') ?? -1;
    const onlyExpungeDeletes = request.boolean('only_expunge_deletes');
    if (maxSegments < 1 && maxSegments !== -1)
      throw validationFailed(`[max_num_segments] must be at least 1, but was [${maxSegments}]`);
    const limited = maxSegments > 0;
    if (limited && onlyExpungeDeletes)
      request.warnings.push('[max_num_segments] has no effect together with [only_expunge_deletes]');
    const options = {
      maxSegments: limited && !onlyExpungeDeletes ? maxSegments : undefined,
      onlyExpungeDeletes,
      flush: request.boolean('flush'),
    };
    return onEveryShard(request, forceMergeShard, options);
  }),
];

function onEveryShard<Options extends object>(
  request: RestRequest,
  action: Action<ShardRequest & Options, CopyCounts>,
  options: NoInfer<Options>,
): Operation {
  const selection = parseSelection(request);
  return async (node) => {
    const indices = selectedIndices(node, selection);
    if (action.name === forceMergeShard.name)
      for (const index of indices) checkBlocks(node.cluster.state, index, 'metadata_write');
    return { _shards: shardsHeader(await broadcast(node, indices, action, options)) };
  };
}
