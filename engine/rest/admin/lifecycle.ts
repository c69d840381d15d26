import { illegalArgument } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { formatDuration } from '../../base/units.ts';
import type { StoredPolicy } from '../../cluster/metadata/entries.ts';
import { COMPLETE, isManaged, isStopped, lifecycleDate, nextStep } from '../../cluster/metadata/lifecycle/next-step.ts';
import { parsePolicy } from '../../cluster/metadata/lifecycle/policy.ts';
import { indicesFollowing, policyNotFound } from '../../cluster/metadata/lifecycle/policy-commands.ts';
import { parentStream } from '../../cluster/metadata/lookup.ts';
import {
  creationDate,
  indexingComplete,
  lifecycleName,
  lifecycleStopped,
  rolloverAlias,
} from '../../cluster/metadata/settings.ts';
import { composeDefinitions, layersOf } from '../../cluster/metadata/templates.ts';
import type { ClusterState, IndexMetadata } from '../../cluster/state.ts';
import { tendAll } from '../../coordinator/admin/lifecycle-runner.ts';
import { parseSelection } from '../index-selection.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, type Route, route } from '../route.ts';
import {
  acceptLocalRead,
  byName,
  parseMetadataRead,
  parseTimeouts,
  readableIndices,
  selectedIndices,
  submitting,
} from './master-requests.ts';
import { entriesMatching } from './templates.ts';

export const lifecycleRoutes: readonly Route[] = [
  route(['PUT'], ['/_ilm/policy/{name}'], (request) => {
    const reader = new ObjectReader(request.requiredJson(), 'put_lifecycle_request', 'x_content_parse_exception');
    const policy = reader.object('policy') ?? reader.missing('policy');
    reader.finish();
    return submitting(request, 'putPolicy', { name: request.required('name'), policy });
  }),
  route(['GET'], ['/_ilm/policy', '/_ilm/policy/{name}'], (request) => {
    const names = request.list('name');
    acceptLocalRead(request);
    return ({ cluster: { state } }) => {
      const missing = names?.find((name) => !name.includes('*') && !state.policies.has(name));
      if (missing !== undefined) throw policyNotFound(missing);
      return Object.fromEntries(
        entriesMatching(state.policies, names).map(([name, stored]) => [name, policyJson(state, name, stored)]),
      );
    };
  }),
  route(['DELETE'], ['/_ilm/policy/{name}'], (request) =>
    submitting(request, 'deletePolicy', { name: request.required('name') }),
  ),
  route(['GET'], ['/{index}/_ilm/explain'], (request) => {
    const selection = parseMetadataRead(request);
    const onlyErrors = request.boolean('only_errors') ?? false;
    const onlyManaged = (request.boolean('only_managed') ?? false) || onlyErrors;
    return (node) => ({
      indices: byName(readableIndices(node, selection), (index) => {
        if (!isManaged(index)) return onlyManaged ? undefined : { index: index.name, managed: false };
        return onlyErrors && !index.lifecycle?.failure
          ? undefined
          : explanationJson(node.cluster.state, index, node.clock.now());
      }),
    });
  }),
  route(['POST'], ['/{index}/_ilm/remove'], (request) => {
    const selection = parseSelection(request);
    const changes = Object.fromEntries([lifecycleName, rolloverAlias, indexingComplete].map(({ key }) => [key, null]));
    const timeouts = parseTimeouts(request);
    return async ({ cluster }) => {
      await cluster.submit('updateIndexSettings', { selection, changes }, timeouts);
      return { has_failures: false, failed_indexes: [] };
    };
  }),
  route(['POST'], ['/{index}/_ilm/retry'], (request) => {
    const selection = parseSelection(request);
    parseTimeouts(request);
    return (node) => {
      const indices = selectedIndices(node, selection);
      const sound = indices.find(({ lifecycle }) => !lifecycle?.failure);
      if (sound) throw illegalArgument(`index [${sound.name}] has no failed lifecycle step to retry`);
      tendAll(node, indices);
      return { acknowledged: true };
    };
  }),
  route(['POST'], ['/_ilm/start'], (request) => settingStopped(request, null)),
  route(['POST'], ['/_ilm/stop'], (request) => settingStopped(request, 'true')),
  route(['GET'], ['/_ilm/status'], (request) => {
    acceptLocalRead(request);
    return ({ cluster }) => ({ operation_mode: isStopped(cluster.state) ? 'STOPPED' : 'RUNNING' });
  }),
];

function settingStopped(request: RestRequest, value: 'true' | null): Operation {
  const { key } = lifecycleStopped;
  return submitting(request, 'updateClusterSettings', { persistent: { [key]: value }, transient: { [key]: null } });
}

function policyJson(state: ClusterState, name: string, { version, modifiedAt, policy }: StoredPolicy): JsonObject {
  const indices = indicesFollowing(state, name);
  const templates = entriesMatching(state.indexTemplates).filter(
    ([, template]) => composeDefinitions(layersOf(state, template)).settings[lifecycleName.key] === name,
  );
  return {
    version,
    modified_date: new Date(modifiedAt).toISOString(),
    policy: {
      phases: Object.fromEntries(parsePolicy(policy).map((phase) => [phase.name, phase.json])),
      _meta: policy._meta,
    },
    in_use_by: {
      indices,
      data_streams: [...new Set(indices.flatMap((index) => parentStream(state, index)?.name ?? []))],
      composable_templates: templates.map(([template]) => template),
    },
  };
}

function explanationJson(state: ClusterState, index: IndexMetadata, now: number): JsonObject {
  const policy = lifecycleName.get(index.settings);
  const stored = state.policies.get(policy);
  const created = creationDate.get(index.settings);
  const { phase = 'new', action = COMPLETE, phaseSince, actionSince, failure } = index.lifecycle ?? {};
  const step = nextStep(state, index, now);
  const stepName = action === COMPLETE ? COMPLETE : action === 'rollover' ? 'check-rollover-ready' : action;
  return {
    index: index.name,
    managed: true,
    policy,
    index_creation_date_millis: created,
    time_since_index_creation: formatDuration(Math.max(0, now - created)),
    lifecycle_date_millis: lifecycleDate(index),
    age: formatDuration(Math.max(0, now - lifecycleDate(index))),
    phase,
    phase_time_millis: phaseSince,
    action,
    action_time_millis: actionSince,
    step: failure ? 'ERROR' : stepName,
    failed_step: failure && stepName,
    is_auto_retryable_error: failure && true,
    step_info: failure ?? (step.type === 'wait' ? { message: step.reason } : undefined),
    phase_execution: stored && {
      policy,
      phase_definition: parsePolicy(stored.policy).find(({ name }) => name === phase)?.json,
      version: stored.version,
      modified_date_in_millis: stored.modifiedAt,
    },
  };
}
