import { illegalArgument, indexNotFound, SherdError, validationFailed } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { explainer } from '../../cluster/allocation/explain.ts';
import { nodeNamed } from '../../cluster/allocation/reroute.ts';
import type { NodeReports } from '../../cluster/report.ts';
import type { ShardCopy, UnassignedInfo } from '../../cluster/routing.ts';
import type { ClusterState, IndexMetadata } from '../../cluster/state.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Route, route } from '../route.ts';
import { explanationJson, identifiedNodeJson } from './explanation-json.ts';

interface Wanted {
  readonly index: string;
  readonly shard: number;
  readonly primary: boolean;
  readonly currentNode: string | undefined;
}

interface Found {
  readonly index: IndexMetadata;
  readonly shard: number;
  readonly copy: ShardCopy;
}

const ANY_COPY_NOTE = 'No shard was named, so this explains an unassigned one. There may be others, for other reasons.';

export const allocationExplainRoutes: readonly Route[] = [
  route(['GET', 'POST'], ['/_cluster/allocation/explain'], (request) => {
    const wanted = parseWanted(request);
    const includeYes = request.boolean('include_yes_decisions') ?? false;
    const includeDisks = request.boolean('include_disk_info');
    const masterTimeout = request.duration('master_timeout');
    return async ({ cluster, clock }) => {
      const { reports } = await cluster.inspect({ masterTimeout });
      const { state } = cluster;
      const now = clock.now();
      const { index, shard, copy } = wanted ? findCopy(state, wanted) : firstUnassigned(state);
      const explanation = explainer(state, reports, now)(index, shard, copy);
      const node = copy.node === undefined ? undefined : state.nodes.get(copy.node);
      const outcome = explanation.kind === 'unassigned' ? explanation.outcome : undefined;
      return {
        note: wanted ? undefined : ANY_COPY_NOTE,
        index: index.name,
        shard,
        primary: copy.primary,
        current_state: copy.state,
        unassigned_info: copy.unassigned && unassignedJson(copy.unassigned, outcome),
        current_node: node && identifiedNodeJson(node),
        cluster_info: includeDisks ? disksJson(state, reports) : undefined,
        ...explanationJson(explanation, { includeYes, now, inSync: index.shards[shard].inSync }),
      };
    };
  }),
];

function parseWanted(request: RestRequest): Wanted | undefined {
  const body = new ObjectReader(request.json() ?? {}, 'cluster/allocation/explain', 'x_content_parse_exception');
  const index = body.string('index') ?? request.string('index');
  const shard = body.integer('shard') ?? request.integer('shard');
  const primary = body.boolean('primary') ?? request.boolean('primary');
  const currentNode = body.string('current_node') ?? request.string('current_node');
  body.finish();
  if (index !== undefined && shard !== undefined && primary !== undefined)
    return { index, shard, primary, currentNode };
  const missing = Object.entries({ index, shard, primary }).filter(([, value]) => value === undefined);
  if (missing.length === 3 && currentNode === undefined) return undefined;
  throw validationFailed(...missing.map(([name]) => `${name} must be specified`));
}

function findCopy(state: ClusterState, { index: name, shard, primary, currentNode }: Wanted): Found {
  const index = state.indices.get(name);
  if (!index) throw indexNotFound(name);
  const copies = state.routing.get(name)?.shards[shard];
  if (!copies) throw new SherdError('shard_not_found_exception', `no such shard [${name}][${shard}]`);
  const node = currentNode === undefined ? undefined : nodeNamed(state, currentNode);
  const matching = copies.filter((copy) => copy.primary === primary && (!node || copy.node === node.id));
  const copy = matching.find(({ state }) => state === 'unassigned') ?? matching[0];
  if (copy) return { index, shard, copy };
  const where = node ? ` on node [${currentNode}]` : '';
  throw illegalArgument(`unable to find a ${primary ? 'primary' : 'replica'} of [${name}][${shard}]${where}`);
}

function firstUnassigned(state: ClusterState): Found {
  const unassigned = [...state.indices.values()].flatMap((index) =>
    (state.routing.get(index.name)?.shards ?? []).flatMap((copies, shard) =>
      copies.filter((copy) => copy.state === 'unassigned').map((copy) => ({ index, shard, copy })),
    ),
  );
  const found = unassigned.find(({ copy }) => copy.primary) ?? unassigned[0];
  if (found) return found;
  throw illegalArgument(
    'There are no unassigned shards in this cluster. To explain an assigned one, give its [index], [shard] and [primary].',
  );
}

function unassignedJson({ reason, at, details, failures }: UnassignedInfo, outcome: string | undefined): JsonObject {
  return {
    reason,
    at: new Date(at).toISOString(),
    failed_allocation_attempts: failures || undefined,
    details,
    last_allocation_status: outcome,
  };
}

function disksJson(state: ClusterState, reports: NodeReports): JsonObject {
  const nodes = [...reports].map(([id, { disk }]) => {
    const usage = {
      total_bytes: disk.totalBytes,
      used_bytes: disk.totalBytes - disk.availableBytes,
      free_bytes: disk.availableBytes,
      free_disk_percent: Math.round((1000 * disk.availableBytes) / disk.totalBytes) / 10,
    };
    return [id, { node_name: state.nodes.get(id)?.name, least_available: usage, most_available: usage }];
  });
  return { nodes: Object.fromEntries(nodes) };
}
