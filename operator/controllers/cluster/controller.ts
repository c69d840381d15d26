import { clusterHealth } from '../../../engine/cluster/health.ts';
import { SEARCH_CLUSTERS, type SearchCluster } from '../../api/search-cluster.ts';
import { DISRUPTION_BUDGETS, PODS, SERVICES, STATEFUL_SETS } from '../../kube/kinds.ts';
import type { HostedMaster } from '../../masters/hosted-master.ts';
import { disruptionBudget, headlessService, httpService } from '../../resources/services.ts';
import { statefulSet, statefulSetName } from '../../resources/stateful-set.ts';
import { attempt, type Obstacle } from '../conditions.ts';
import { type Context, type Controller, notReady } from '../controller.ts';
import { recordEvent } from '../events.ts';
import { dropOrphanedRuns } from '../job/orphans.ts';
import { withDeclaredBackup } from './backup.ts';
import { ensureCredentials } from './credentials.ts';
import { nextStep, type Step } from './next-step.ts';
import { applyDeletionPolicy, checkInheritance, ensureOwn, findOwn, partsOf } from './ownership.ts';
import { placementsOf } from './placements.ts';
import { isUnobserved, type Member, poolOf, rosterOf } from './roster.ts';
import { withDeclaredSettings, withDrains, withoutPrimariesOn, withPlacedNodes } from './state-changes.ts';
import { clusterReport, progressOf } from './status.ts';
import { growVolumes, markDrained, releaseDrained } from './volumes.ts';

export const clusterController: Controller<SearchCluster> = {
  definition: SEARCH_CLUSTERS,
  stalled: notReady,
  gone: (name, { masters }) => masters.dismiss(name),

  async reconcile(cluster, context) {
    const { objects, masters, clock } = context;
    const { metadata, spec } = cluster;
    if (metadata.deletionTimestamp) return void (await masters.dismiss(metadata));
    if (masters.of(metadata)?.cluster.uid !== metadata.uid) await checkInheritance(objects, cluster);
    await ensureCredentials(objects, metadata, clock.now());
    const master = await masters.host(metadata);
    await dropOrphanedRuns(cluster, master, objects);
    await applyDeletionPolicy(objects, cluster);
    const refusal = await attempt(() => applySettings(cluster, master, context));
    const backupRefusal = await attempt(() => applyBackup(cluster, master));
    await ensureWorkloads(cluster, context);

    const sets = partsOf(objects, STATEFUL_SETS, metadata);
    // Until then nobody can tell which pods are outdated, and the status would claim too much.
    if (sets.some(isUnobserved)) return undefined;
    const roster = rosterOf(spec.nodePools, sets, partsOf(objects, PODS, metadata), master.state);
    await releaseDrained(objects, cluster, roster);
    const step = await decide(roster, master);
    if (step) await take(step, cluster, context);
    for (const set of sets) {
      const isWanted = spec.nodePools.some(({ name }) => name === poolOf(set));
      if (!isWanted && !roster.some((member) => member.set === set)) await objects.delete(STATEFUL_SETS, set);
    }

    const { state, survey } = master;
    const budget = disruptionBudget(cluster, clusterHealth(state).status, roster.length);
    await ensureOwn(objects, DISRUPTION_BUDGETS, budget, metadata);
    const obstacle = (await growVolumes(objects, cluster)) ?? refusal;
    return clusterReport(cluster, { roster, state, survey, step, obstacle, backupRefusal });
  },
};

/** Awareness and the attributes that it needs arrive in one commit. */
async function applySettings(
  { metadata, spec }: SearchCluster,
  master: HostedMaster,
  { api, objects }: Context,
): Promise<Obstacle | undefined> {
  master.placements = await placementsOf(api, partsOf(objects, PODS, metadata), spec.allocation.awareness ?? []);
  return master.change('declare-cluster', (state) => {
    const placed = withPlacedNodes(state, (node) => master.placed(node));
    return { state: withDeclaredSettings(placed, spec), result: undefined };
  });
}

function applyBackup(cluster: SearchCluster, master: HostedMaster): Promise<undefined> {
  return master.change('declare-backup', (state, context) => ({
    state: withDeclaredBackup(state, cluster, context),
    result: undefined,
  }));
}

async function ensureWorkloads(cluster: SearchCluster, { objects, installation }: Context): Promise<void> {
  const { metadata } = cluster;
  for (const service of [httpService, headlessService]) await ensureOwn(objects, SERVICES, service(cluster), metadata);
  for (const pool of cluster.spec.nodePools) {
    const name = { namespace: metadata.namespace, name: statefulSetName(cluster, pool) };
    const current = await findOwn(objects, STATEFUL_SETS, name, metadata);
    await objects.ensure(STATEFUL_SETS, statefulSet(cluster, pool, installation, current));
  }
}

/** The drains are committed first, so that the decision sees the moves that they start. */
async function decide(roster: readonly Member[], master: HostedMaster): Promise<Step | undefined> {
  await master.change('drain-pods', (state) => ({ state: withDrains(state, roster), result: undefined }));
  return master.change('prepare-restart', (state, context) => {
    const step = nextStep(roster, state, context);
    const node = step?.action === 'restart' ? step.member.node : undefined;
    return { state: node ? withoutPrimariesOn(state, node, context.now) : state, result: step };
  });
}

async function take(step: Step, cluster: SearchCluster, context: Context): Promise<void> {
  if (step.action === 'wait') return;
  const { objects } = context;
  const { pod, node, set, ordinal } = step.member;
  if (step.action === 'remove') {
    // The volume of a pod that has not joined is kept: nobody has seen what is on it.
    if (node) await markDrained(objects, step.member);
    await objects.patch(STATEFUL_SETS, set.metadata, { spec: { replicas: ordinal } });
  } else if (pod) {
    await objects.delete(PODS, pod);
  }
  const reason = step.action === 'remove' ? 'PodRemoved' : 'PodRestarted';
  await recordEvent(context, SEARCH_CLUSTERS, cluster, { reason, message: progressOf(step).message });
}
