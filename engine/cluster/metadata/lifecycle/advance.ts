import { illegalArgument, toErrorRecord } from '../../../base/errors.ts';
import type { CommandContext } from '../../command.ts';
import { autoExpandReplicas, numberOfReplicas } from '../../settings.ts';
import { type ClusterState, type IndexMetadata, withIndex, withoutEntry, withoutIndex } from '../../state.ts';
import { checkBlocks } from '../blocks.ts';
import { withStream } from '../data-streams.ts';
import { EMPTY_DEFINITION } from '../definition-json.ts';
import type { LifecycleProgress } from '../entries.ts';
import { removeIndex } from '../index-commands.ts';
import { parentStream } from '../lookup.ts';
import { resizeIndex } from '../resize.ts';
import { selectIndices } from '../resolve.ts';
import { rollover } from '../rollover.ts';
import { hidden, lifecycleName, numberOfShards, originationDate, writeBlock } from '../settings.ts';
import { applySettingChanges, filterSettings } from '../settings-json.ts';
import { updateIndexSettings, withSettings } from '../update-settings.ts';
import { type Change, isManaged, isStopped, lifecycleDate, nextStep, type Observed } from './next-step.ts';

export interface AdvanceLifecycle {
  readonly index: string;
  readonly uuid: string;
  readonly observed: Observed;
  /** Why the node could not run the errand that it was on. */
  readonly failure?: LifecycleProgress['failure'];
}

/**
 * Takes an index through its policy until it must wait, or needs a node. The master decides each step afresh from its
 * own state, so a request that is late, repeated, or sent by two nodes at once does nothing twice.
 */
export function advanceLifecycle(
  state: ClusterState,
  request: AdvanceLifecycle,
  context: CommandContext,
): ClusterState {
  if (isStopped(state)) return state;
  let next = state;
  let subject = { name: request.index, uuid: request.uuid };
  for (;;) {
    const index = next.indices.get(subject.name);
    if (index?.uuid !== subject.uuid || !isManaged(index)) return next;
    const step = nextStep(next, index, context.now, request.observed);
    if (step.type === 'wait') return withFailure(next, index, undefined);
    if (step.type === 'measure' || step.type === 'forcemerge')
      return request.failure ? withFailure(next, index, request.failure) : next;
    try {
      next = take(next, index, step, request.observed, context);
      if (step.type === 'swap') subject = step.shrunken;
    } catch (error) {
      const { type, reason } = toErrorRecord(error);
      return withFailure(next, index, { type, reason });
    }
  }
}

function take(
  state: ClusterState,
  index: IndexMetadata,
  change: Change,
  { size }: Observed,
  context: CommandContext,
): ClusterState {
  const { now } = context;
  switch (change.type) {
    case 'enter': {
      const { phase, action } = change;
      const phaseSince = index.lifecycle?.phase === phase ? index.lifecycle.phaseSince : now;
      return withIndex(state, { ...index, lifecycle: { phase, action, phaseSince, actionSince: now } });
    }
    case 'update-settings':
      return updateIndexSettings(state, { selection: selectIndices([index.name]), changes: change.changes }, context);
    case 'rollover': {
      const measured = size && { uuid: index.uuid, size };
      return rollover(state, { ...change, definition: EMPTY_DEFINITION, measured }, context).state;
    }
    case 'shrink': {
      const copies = filterSettings(
        index.settings,
        (key) => key === numberOfReplicas.key || key === autoExpandReplicas.key,
      );
      // Until it replaces its source, the target is hidden: a pattern that matched both would find each document twice.
      const settings = {
        ...copies,
        [numberOfShards.key]: String(change.shards),
        [lifecycleName.key]: null,
        [hidden.key]: 'true',
      };
      const definition = { ...EMPTY_DEFINITION, settings };
      return resizeIndex(state, { type: 'shrink', source: index.name, target: change.target, definition }, context)
        .state;
    }
    case 'swap':
      return swap(state, index, change.shrunken, change.allowWrite, now);
    case 'delete': {
      const stream = parentStream(state, index.name);
      return removeIndex(
        stream?.indices.length === 1 ? withoutEntry(state, 'dataStreams', stream.name) : state,
        index,
        now,
      );
    }
    case 'fail':
      throw illegalArgument(change.reason);
  }
}

/** The shrunken index takes its source's place: in the data stream or under its name, in its aliases, and in the policy. */
function swap(
  state: ClusterState,
  source: IndexMetadata,
  shrunken: IndexMetadata,
  allowWrite: boolean,
  now: number,
): ClusterState {
  checkBlocks(state, source, 'delete_index');
  const stream = parentStream(state, source.name);
  const settings = applySettingChanges(shrunken.settings, {
    [lifecycleName.key]: lifecycleName.get(source.settings),
    [originationDate.key]: String(lifecycleDate(source)),
    [hidden.key]: source.settings[hidden.key] ?? null,
    [writeBlock.key]: allowWrite ? null : 'true',
  });
  const aliases = new Map([...shrunken.aliases, ...source.aliases]);
  if (!stream) aliases.set(source.name, hidden.get(settings) ? { isHidden: true } : {});
  const heir = {
    ...withSettings(shrunken, settings),
    aliases,
    rollovers: source.rollovers,
    lifecycle: source.lifecycle,
  };
  const next = withIndex(withoutIndex(state, source, now), heir);
  if (!stream) return next;
  return withStream(next, {
    ...stream,
    indices: stream.indices.map((name) => (name === source.name ? heir.name : name)),
  });
}

function withFailure(state: ClusterState, index: IndexMetadata, failure: LifecycleProgress['failure']): ClusterState {
  if (!index.lifecycle || index.lifecycle.failure?.reason === failure?.reason) return state;
  return withIndex(state, { ...index, lifecycle: { ...index.lifecycle, failure } });
}
