import { ObjectReader } from '../../base/object-reader.ts';
import { readDefinition } from '../../cluster/metadata/definition-json.ts';
import { writeIndexOf } from '../../cluster/metadata/lookup.ts';
import { rolloverHolder } from '../../cluster/metadata/rollover.ts';
import { readRolloverConditions } from '../../cluster/metadata/rollover-conditions.ts';
import { checkUse } from '../../cluster/security/viewer.ts';
import { awaitActiveShards } from '../../coordinator/admin/active-shards.ts';
import { measureIndex } from '../../coordinator/admin/index-size.ts';
import { type Route, route } from '../route.ts';
import { parseActiveShards, parseTimeouts } from './master-requests.ts';

export const rolloverRoutes: readonly Route[] = [
  route(['POST'], ['/{index}/_rollover', '/{index}/_rollover/{new_index}'], (request) => {
    const reader = new ObjectReader(request.json() ?? {}, 'rollover', 'x_content_parse_exception');
    const given = reader.child('conditions');
    const command = {
      target: request.required('index'),
      newIndex: request.string('new_index'),
      conditions: given ? readRolloverConditions(given) : [],
      definition: readDefinition(reader),
      dryRun: request.boolean('dry_run') ?? false,
    };
    reader.finish();
    const activeShards = parseActiveShards(request);
    const timeouts = parseTimeouts(request);
    return async (node) => {
      const { state } = node.cluster;
      checkUse(state, command.target);
      const index = writeIndexOf(state, rolloverHolder(state, command.target));
      const measured =
        command.conditions.length > 0 ? { uuid: index.uuid, size: await measureIndex(node, index) } : undefined;
      const { acknowledged, result } = await node.cluster.submit('rollover', { ...command, measured }, timeouts);
      const { oldIndex, newIndex, rolledOver, met } = result;
      return {
        acknowledged: rolledOver && acknowledged,
        shards_acknowledged:
          rolledOver && (await awaitActiveShards(node, [newIndex], activeShards, timeouts.ackTimeout)),
        old_index: oldIndex,
        new_index: newIndex,
        rolled_over: rolledOver,
        dry_run: command.dryRun,
        conditions: Object.fromEntries(
          command.conditions.map(({ name, text }) => [`[${name}: ${text}]`, met.includes(name)]),
        ),
      };
    };
  }),
];
