import { isDeepStrictEqual } from 'node:util';
import type { JsonObject } from '../../../engine/base/json.ts';
import type { CommandContext, Outcome } from '../../../engine/cluster/command.ts';
import { createDataStream, deleteDataStreams } from '../../../engine/cluster/metadata/data-streams.ts';
import type { IndexTemplate } from '../../../engine/cluster/metadata/entries.ts';
import { indicesFollowing, putPolicy } from '../../../engine/cluster/metadata/lifecycle/policy-commands.ts';
import { indicesOf, kindOfName } from '../../../engine/cluster/metadata/lookup.ts';
import { selectIndices } from '../../../engine/cluster/metadata/resolve.ts';
import { lifecycleName } from '../../../engine/cluster/metadata/settings.ts';
import { putIndexTemplate } from '../../../engine/cluster/metadata/template-commands.ts';
import { numberOfReplicas } from '../../../engine/cluster/settings.ts';
import { type ClusterState, withoutEntry } from '../../../engine/cluster/state.ts';
import type { IndexSpec, Lifecycle } from '../../api/search-index.ts';
import { Blocked } from '../conditions.ts';
import { declarationOf, declare } from '../declarations.ts';
import { withSettingFields } from '../spec-settings.ts';
import { UNDECLARED } from './generations.ts';
import { changeInPlace, declaredKeys, wishOf } from './in-place.ts';

/** Above what users' own templates commonly have. The template matches one name alone. */
const PRIORITY = 1000;

/** A policy, a template and the stream. The result says what must wait for the next rollover, if anything must. */
export function convergeDataStream(
  state: ClusterState,
  name: string,
  spec: IndexSpec,
  lifecycle: Lifecycle,
  context: CommandContext,
): Outcome<string | undefined> {
  const taken = kindOfName(state, name);
  if (taken && taken !== 'data stream')
    throw new Blocked('NameTaken', `[${name}] is an ${taken}, and cannot become a data stream`);
  const { shards = 1 } = spec;
  if (spec.shards !== undefined && shards % (lifecycle.warm?.shrinkTo ?? 1) !== 0)
    throw new Blocked('Refused', `lifecycle.warm.shrinkTo must be a factor of the ${shards} shards`);
  const own = ownName(name);
  const plain = wishOf(spec, declarationOf(state, 'SearchIndex', name)?.settings);
  const wish = { ...plain, settings: withSettingFields(plain.settings, [[lifecycleName, 'lifecycle', own]]) };
  const template: IndexTemplate = {
    patterns: [name],
    composedOf: [],
    priority: PRIORITY,
    dataStream: { hidden: false, allowCustomRouting: false },
    definition: { settings: wish.settings, mappings: wish.mappings, aliases: new Map() },
  };

  let next = putPolicy(state, { name: own, policy: policyOf(lifecycle) }, context);
  if (!isDeepStrictEqual(next.indexTemplates.get(own), template))
    next = putIndexTemplate(next, { name: own, template }, context);
  if (!taken) next = createDataStream(next, { name }, context).state;
  const stream = next.dataStreams.get(name);
  const backing = stream ? indicesOf(next, stream) : [];

  // The policy has the say over the other settings of an index that has rolled over.
  const ofOlder = { settings: { [numberOfReplicas.key]: String(spec.replicas) }, declared: [] };
  let misfit: string | undefined;
  for (const index of backing)
    ({ state: next, misfit } = changeInPlace(next, index, index === backing.at(-1) ? wish : ofOlder, context));
  return {
    state: declare(next, name, { ...UNDECLARED, settings: declaredKeys(wish, backing.slice(-1)) }),
    result: misfit,
  };
}

export function withoutDataStream(state: ClusterState, name: string, context: CommandContext): ClusterState {
  const own = ownName(name);
  const emptied = state.dataStreams.has(name)
    ? deleteDataStreams(state, { selection: selectIndices([name]) }, context)
    : state;
  const next = withoutEntry(emptied, 'indexTemplates', own);
  return indicesFollowing(next, own).length === 0 ? withoutEntry(next, 'policies', own) : next;
}

/** Of the stream's template and of its policy. */
function ownName(name: string): string {
  return `searchindex-${name}`;
}

function policyOf({ rollover, warm, delete: expiry }: Lifecycle): JsonObject {
  const conditions = {
    max_primary_shard_size: rollover.maxPrimaryShardSize,
    max_size: rollover.maxSize,
    max_age: rollover.maxAge,
    max_docs: rollover.maxDocs,
  };
  const phases = {
    hot: { actions: { rollover: conditions } },
    warm: warm && {
      min_age: warm.after,
      actions: {
        shrink: warm.shrinkTo && { number_of_shards: warm.shrinkTo },
        forcemerge: warm.forceMergeTo && { max_num_segments: warm.forceMergeTo },
      },
    },
    delete: expiry && { min_age: expiry.after, actions: { delete: {} } },
  };
  return JSON.parse(JSON.stringify({ phases }));
}
