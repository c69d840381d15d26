import { ownValue } from '../../../base/json.ts';
import { isActive } from '../../routing.ts';
import { type ClusterState, type IndexMetadata, settingsOf } from '../../state.ts';
import type { LifecycleProgress } from '../entries.ts';
import { aliasesOf, parentStream, writeMember } from '../lookup.ts';
import { isWriteBlocked, shardCountFor, shrunkenName } from '../resize.ts';
import { rolloverVerdict } from '../rollover.ts';
import type { IndexSize, RolloverCondition } from '../rollover-conditions.ts';
import {
  creationDate,
  indexingComplete,
  lifecycleName,
  lifecycleStopped,
  originationDate,
  rolloverAlias,
  writeBlock,
} from '../settings.ts';
import type { SettingChanges } from '../settings-json.ts';
import { ACTION_ORDER, type Action, PHASE_ORDER, type Phase, parsePolicy, type ShrinkAction } from './policy.ts';

export const COMPLETE = 'complete';

/** What the state cannot tell, and a node has found out or done. */
export interface Observed {
  readonly size?: IndexSize;
  /** The phase whose force merge has been done. */
  readonly mergedIn?: string;
}

/** The master carries these out. */
export type Change =
  | { readonly type: 'enter'; readonly phase: string; readonly action: string }
  | { readonly type: 'update-settings'; readonly changes: SettingChanges }
  | { readonly type: 'rollover'; readonly target: string; readonly conditions: readonly RolloverCondition[] }
  | { readonly type: 'shrink'; readonly target: string; readonly shards: number }
  | { readonly type: 'swap'; readonly shrunken: IndexMetadata; readonly allowWrite: boolean }
  | { readonly type: 'delete' }
  | { readonly type: 'fail'; readonly reason: string };

/** A node carries these out, and reports back. */
export type Errand =
  { readonly type: 'measure' } | { readonly type: 'forcemerge'; readonly phase: string; readonly maxSegments: number };

export type Step = Change | Errand | { readonly type: 'wait'; readonly reason: string };

/** What a managed index needs next. Asking again after the step is taken gives the one after it. */
export function nextStep(state: ClusterState, index: IndexMetadata, now: number, observed: Observed = {}): Step {
  if (isStopped(state)) return wait('lifecycle policies are stopped');
  const progress = index.lifecycle;
  if (!progress) return { type: 'enter', phase: 'new', action: COMPLETE };
  const policyName = lifecycleName.get(index.settings);
  const stored = state.policies.get(policyName);
  if (!stored) return { type: 'fail', reason: `policy [${policyName}] does not exist` };
  const phases = parsePolicy(stored.policy);
  if (progress.action === COMPLETE) return nextPhase(phases, progress, now - lifecycleDate(index));
  // The policy may have been edited since, so the place in it is found by order and not by position.
  const remaining = (phases.find(({ name }) => name === progress.phase)?.actions ?? []).filter(
    ({ name }) => orderOf(ACTION_ORDER, name) >= orderOf(ACTION_ORDER, progress.action),
  );
  const current = remaining[0]?.name === progress.action ? remaining.shift() : undefined;
  const step = current && stepOf(current, { state, index, now, observed, phase: progress.phase });
  return step ?? { type: 'enter', phase: progress.phase, action: remaining[0]?.name ?? COMPLETE };
}

/** What `min_age` counts from: the rollover, or else the index's making. */
export function lifecycleDate({ settings, rollovers }: IndexMetadata): number {
  const origin = originationDate.get(settings);
  return origin >= 0 ? origin : (rollovers?.at(-1)?.at ?? creationDate.get(settings));
}

export function isStopped(state: ClusterState): boolean {
  return lifecycleStopped.get(settingsOf(state));
}

/** A shrink's target has no policy until it replaces its source. */
export function isManaged({ settings }: IndexMetadata): boolean {
  return lifecycleName.get(settings) !== '';
}

function nextPhase(phases: readonly Phase[], progress: LifecycleProgress, age: number): Step {
  const phase = phases.find(({ name }) => orderOf(PHASE_ORDER, name) > orderOf(PHASE_ORDER, progress.phase));
  if (!phase) return wait('the policy has no further phase');
  if (age < phase.minAge) return wait(`the index is younger than the [min_age] of phase [${phase.name}]`);
  return { type: 'enter', phase: phase.name, action: phase.actions[0]?.name ?? COMPLETE };
}

interface Situation {
  readonly state: ClusterState;
  readonly index: IndexMetadata;
  readonly now: number;
  readonly observed: Observed;
  readonly phase: string;
}

/** None once the action is done. */
function stepOf(action: Action, situation: Situation): Step | undefined {
  const { state, index, observed, phase } = situation;
  const stream = parentStream(state, index.name);
  const endsWrites =
    ['readonly', 'shrink', 'forcemerge'].includes(action.name) ||
    (action.name === 'delete' && stream?.indices.length !== 1);
  if (endsWrites && stream?.indices.at(-1) === index.name)
    return wait(`the index still takes the writes of data stream [${stream.name}]`);
  if (index.state === 'close' && ['rollover', 'shrink', 'forcemerge'].includes(action.name))
    return wait('the index is closed');
  switch (action.name) {
    case 'rollover':
      return rolloverStep(action.conditions, situation);
    case 'shrink':
      return shrinkStep(action, situation);
    case 'forcemerge':
      return observed.mergedIn === phase ? undefined : { type: 'forcemerge', phase, maxSegments: action.maxSegments };
    case 'delete':
      return { type: 'delete' };
    default:
      return settingsStep(index, action.settings);
  }
}

function settingsStep({ settings }: IndexMetadata, changes: SettingChanges): Step | undefined {
  const differs = Object.entries(changes).some(
    ([key, value]) => ownValue(settings, key)?.toString() !== value?.toString(),
  );
  return differs ? { type: 'update-settings', changes } : undefined;
}

function rolloverStep(
  conditions: readonly RolloverCondition[],
  { state, index, now, observed }: Situation,
): Step | undefined {
  const stream = parentStream(state, index.name);
  const target = stream?.name ?? rolloverAlias.get(index.settings);
  if (indexingComplete.get(index.settings) || index.rollovers?.some((done) => done.target === target)) return undefined;
  if (stream && stream.indices.at(-1) !== index.name) return undefined;
  if (target === '')
    return { type: 'fail', reason: `setting [${rolloverAlias.key}] for index [${index.name}] is empty or not defined` };
  if (!stream && writeMember(aliasesOf(state).get(target) ?? [])?.holder.name !== index.name) {
    return { type: 'fail', reason: `index [${index.name}] is not the write index for alias [${target}]` };
  }
  if (!observed.size) return { type: 'measure' };
  const { rolls } = rolloverVerdict(state, index, conditions, observed.size, now);
  return rolls ? { type: 'rollover', target, conditions } : wait('no rollover condition is met');
}

function shrinkStep({ goal, allowWrite }: ShrinkAction, { state, index, observed }: Situation): Step | undefined {
  const target = shrunkenName(index);
  const shrunken = state.indices.get(target);
  if (shrunken?.resizeSource?.uuid === index.uuid) {
    if (!isWriteBlocked(index))
      return {
        type: 'fail',
        reason: `the write block was lifted during the shrink; delete [${target}] to start again`,
      };
    const started = state.routing.get(target)?.shards.every(([primary]) => isActive(primary));
    return started ? { type: 'swap', shrunken, allowWrite } : wait(`the primaries of [${target}] have not started yet`);
  }
  const shards =
    'shards' in goal ? goal.shards : observed.size && shardCountFor(index, observed.size.bytes, goal.maxShardBytes);
  if (shards === undefined) return { type: 'measure' };
  if (shards >= index.shards.length) return undefined;
  return settingsStep(index, { [writeBlock.key]: 'true' }) ?? { type: 'shrink', target, shards };
}

function orderOf(order: readonly string[], name: string): number {
  return order.indexOf(name);
}

function wait(reason: string): Step {
  return { type: 'wait', reason };
}
