import { illegalArgument } from '../../base/errors.ts';
import type { JsonObject, JsonValue } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import type { RerouteStep } from '../../cluster/allocation/reroute.ts';
import { clusterStateJson, STATE_METRICS } from '../admin/cluster-state.ts';
import { parseTimeouts } from '../admin/master-requests.ts';
import { parseMetrics } from '../admin/metrics.ts';
import { type Route, route } from '../route.ts';
import { decisionJson } from './explanation-json.ts';

export const rerouteRoutes: readonly Route[] = [
  route(['POST'], ['/_cluster/reroute'], (request) => {
    const body = new ObjectReader(request.json() ?? {}, 'cluster_reroute', 'x_content_parse_exception');
    const steps = (body.list('commands') ?? []).map(parseStep);
    const dryRunInBody = body.boolean('dry_run');
    body.finish();
    const dryRun = request.boolean('dry_run') ?? dryRunInBody ?? false;
    const explain = request.boolean('explain') ?? false;
    const retryFailed = request.boolean('retry_failed') ?? false;
    // The reply holds the cluster state only if parts of it are asked for.
    const metrics = (request.string('metric') ?? 'none') === 'none' ? undefined : parseMetrics(request, STATE_METRICS);
    if (metrics && dryRun)
      throw illegalArgument('[metric] cannot show a [dry_run]; use [explain] to see its decisions');
    const timeouts = parseTimeouts(request);
    return async ({ cluster }) => {
      const command = { steps, dryRun, explain, retryFailed };
      const { result, acknowledged } = await cluster.submit('reroute', command, timeouts);
      const explanations = result.map((decisions, position) => ({
        command: steps[position].type,
        parameters: parametersJson(steps[position]),
        decisions: decisions.map(decisionJson),
      }));
      const state = metrics && clusterStateJson(cluster.state, metrics);
      return { acknowledged, state, explanations: explain ? explanations : undefined };
    };
  }),
];

function parseStep(value: JsonValue): RerouteStep {
  const command = new ObjectReader(value, 'commands');
  const [type, ...others] = command.keys();
  if (type === undefined || others.length > 0) throw command.error('each must have exactly one key');
  const reader = command.child(type) ?? command.missing(type);
  const step = readStep(type, reader);
  reader.finish();
  return step;
}

function readStep(type: string, reader: ObjectReader): RerouteStep {
  const text = (key: string): string => reader.string(key) ?? reader.missing(key);
  const at = (nodeKey: string): { index: string; shard: number; node: string } => ({
    index: text('index'),
    shard: reader.integer('shard') ?? reader.missing('shard'),
    node: text(nodeKey),
  });
  switch (type) {
    case 'move':
      return { type, ...at('from_node'), toNode: text('to_node') };
    case 'cancel':
      return { type, ...at('node'), allowPrimary: reader.boolean('allow_primary') ?? false };
    case 'allocate_replica':
      return { type, ...at('node') };
    case 'allocate_stale_primary':
    case 'allocate_empty_primary':
      return { type, ...at('node'), acceptDataLoss: reader.boolean('accept_data_loss') ?? false };
    default:
      throw reader.error('is not an allocation command');
  }
}

function parametersJson(step: RerouteStep): JsonObject {
  const { index, shard, node } = step;
  if (step.type === 'move') return { index, shard, from_node: node, to_node: step.toNode };
  if (step.type === 'cancel') return { index, shard, node, allow_primary: step.allowPrimary };
  return { index, shard, node, accept_data_loss: step.type === 'allocate_replica' ? undefined : step.acceptDataLoss };
}
