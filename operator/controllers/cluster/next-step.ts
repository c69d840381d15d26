import {
  blockedAmong,
  describeBlocked,
  describeCopy,
  type Outlook,
} from '../../../engine/cluster/allocation/blocked-copies.ts';
import { type PlacedCopy, placedCopies } from '../../../engine/cluster/placed-copies.ts';
import { isActive } from '../../../engine/cluster/routing.ts';
import { numberOfReplicas } from '../../../engine/cluster/settings.ts';
import type { ClusterState } from '../../../engine/cluster/state.ts';
import { describeAbsence, isReady, isServing, type Member } from './roster.ts';

/** The safety rules that a step can wait on. */
export type Rule =
  'one_pod_at_a_time' | 'copies_moved' | 'drain_possible' | 'data_accounted_for' | 'copies_settled' | 'spare_copy';

export type Goal = 'Starting' | 'Draining' | 'Restarting';

export interface Wait {
  readonly action: 'wait';
  readonly goal: Goal;
  readonly rule: Rule;
  readonly message: string;
}

/** `restart` deletes a pod, which comes back on the current template. `remove` takes it out of its StatefulSet. */
export type Step = Wait | { readonly action: 'restart' | 'remove'; readonly member: Member };

/** The one thing to do next to a cluster's pods, if any. Scaling down and restarting share a budget of one pod. */
export function nextStep(roster: readonly Member[], state: ClusterState, outlook: Outlook): Step | undefined {
  // A pod that never came up serves nothing, so replacing it costs nothing. This is how a broken image is undone.
  const broken = roster.find((member) => member.outdated && !member.leaving && isDown(member));
  if (broken) return { action: 'restart', member: broken };

  const removal = removalStep(roster, state, outlook);
  if (removal && (removal.action !== 'wait' || removal.rule !== 'drain_possible')) return removal;
  // A drain that cannot end must not hold up a restart, which may be what lets it.
  return restartStep(roster, state, outlook) ?? removal;
}

/** The members that are about to go down and come back. Copies that have no replica must leave them first. */
export function restartingMembers(roster: readonly Member[]): Member[] {
  const stopping = roster.filter((member) => member.stopping);
  return roster.every(isServing) ? roster.filter(isDueToRestart).slice(0, 1) : stopping;
}

function isDueToRestart({ outdated, leaving }: Member): boolean {
  return outdated && !leaving;
}

function isDown({ pod, node, stopping }: Member): boolean {
  return !node && !stopping && !isReady(pod);
}

function removalStep(roster: readonly Member[], state: ClusterState, outlook: Outlook): Step | undefined {
  // A StatefulSet can lose only its last pod.
  const last = roster.filter(({ leaving, ordinal, set }) => leaving && ordinal === (set.spec?.replicas ?? 0) - 1);
  const steps = last.map((member) => removalOf(member, roster, state, outlook));
  return steps.find(({ action }) => action === 'remove') ?? steps[0];
}

function removalOf(member: Member, roster: readonly Member[], state: ClusterState, outlook: Outlook): Step {
  const wait = (rule: Rule, message: string): Wait => ({ action: 'wait', goal: 'Draining', rule, message });
  const copies = placedCopies(state);
  const held = copies.filter(({ copy }) => copy.node && state.nodes.get(copy.node)?.name === member.name);
  if (held.length > 0) {
    const moving = copies.some(({ copy }) => copy.state === 'relocating');
    const [blocked] = moving ? [] : blockedAmong(state, outlook, held);
    if (blocked) return wait('drain_possible', `pod ${member.name} cannot be drained: ${describeBlocked(blocked)}`);
    return wait('copies_moved', `pod ${member.name} still holds ${held.length} shard copies`);
  }
  // The routing table does not say whose disk has the data of an unassigned copy. It may be this pod's.
  const unaccounted = copies.find(
    ({ index, shardId: { shard }, copy }) =>
      copy.unassigned?.delayed || (copy.primary && !isActive(copy) && index.shards[shard].inSync.length > 0),
  );
  if (unaccounted)
    return wait('data_accounted_for', `pod ${member.name} may hold ${describe(unaccounted)}, which is not started`);
  const others = roster.filter((other) => other !== member && !(other.leaving && isDown(other)));
  const absent = absenceAmong(isDown(member) ? [] : others, state, outlook);
  return absent ? wait('one_pod_at_a_time', absent) : { action: 'remove', member };
}

function restartStep(roster: readonly Member[], state: ClusterState, outlook: Outlook): Step | undefined {
  const member = roster.find(isDueToRestart);
  const goal = member ? 'Restarting' : roster.some(({ leaving }) => leaving) ? 'Draining' : 'Starting';
  const wait = (rule: Rule, message: string): Wait => ({ action: 'wait', goal, rule, message });
  if (!member) {
    const starting = roster.find((other) => !isServing(other));
    return starting && wait('one_pod_at_a_time', describeAbsence(starting));
  }
  const absent = absenceAmong(roster, state, outlook);
  if (absent) return wait('one_pod_at_a_time', absent);

  const copies = placedCopies(state);
  // A copy that no node may take would hold the restart up for ever, and so would the replicas that wait for it.
  const isOnItsWay = (it: PlacedCopy): boolean =>
    (it.copy.primary || isActive(it.siblings[0])) && blockedAmong(state, outlook, [it]).next().done === true;
  const unsettled = copies.find((it) => it.copy.state !== 'started' && isOnItsWay(it));
  if (unsettled)
    return wait(
      'copies_settled',
      `pod ${member.name} waits for ${describe(unsettled)}, which is ${unsettled.copy.state}`,
    );

  const isAlone = roster.every((other) => other === member || other.set !== member.set);
  const last = copies.find(
    ({ index, copy, siblings }) =>
      copy.node === member.node?.id &&
      numberOfReplicas.get(index.settings) > 0 &&
      siblings.filter(isActive).length === 1,
  );
  if (last && !isAlone)
    return wait('spare_copy', `pod ${member.name} holds ${describe(last)}, and no replica of it is started`);
  return { action: 'restart', member };
}

/** Proof is needed of each node: one that has yet to find this master may be gone. */
function absenceAmong(members: readonly Member[], state: ClusterState, { reports }: Outlook): string | undefined {
  const absent = members.find((member) => !isServing(member));
  if (absent) return describeAbsence(absent);
  const silent = state.nodes.values().find(({ id }) => !reports.has(id));
  return silent && `node ${silent.name} has not rejoined yet`;
}

function describe({ shardId, copy }: PlacedCopy): string {
  return describeCopy(shardId, copy.primary);
}
