import { clusterHealth } from '../../../engine/cluster/health.ts';
import type { ClusterState } from '../../../engine/cluster/state.ts';
import type { SearchCluster } from '../../api/search-cluster.ts';
import type { Survey } from '../../masters/survey.ts';
import { urlOf } from '../../resources/names.ts';
import { type Finding, holdsUnless, type Obstacle } from '../conditions.ts';
import { RECHECK_MILLIS, type Report } from '../controller.ts';
import { figuresOf, sizing } from '../figures.ts';
import { backupReport } from './backup.ts';
import type { Rule, Step } from './next-step.ts';
import { isServing, type Member, poolOf } from './roster.ts';

export interface Observation {
  readonly roster: readonly Member[];
  readonly state: ClusterState;
  readonly survey: Survey | undefined;
  readonly step: Step | undefined;
  /** A part of the spec that could not be applied. */
  readonly obstacle: Obstacle | undefined;
  /** It shows in a condition of its own, as the cluster serves regardless. */
  readonly backupRefusal?: Obstacle;
}

/** These hold until someone changes something. */
const LASTING: readonly Rule[] = ['drain_possible', 'spare_copy'];

export function clusterReport(cluster: SearchCluster, observation: Observation): Report<SearchCluster> {
  const { roster, state, survey, step } = observation;
  const { status: health, active, unassignedPrimaries } = clusterHealth(state);
  const progress = step && progressOf(step);
  const red = { reason: 'Red', message: `not every primary is started; ${unassignedPrimaries} have no node` };
  const obstacle = observation.obstacle ?? progress ?? (health === 'red' ? red : undefined);
  const pools = [...Map.groupBy(roster, ({ set }) => poolOf(set))].map(([name, members]) => ({
    name,
    replicas: members.length,
    ready: members.filter(isServing).length,
    updated: members.filter(({ pod, outdated }) => pod && !outdated).length,
  }));
  const progressing: Finding = progress
    ? {
        type: 'Progressing',
        status: progress.passing ? 'True' : 'False',
        reason: progress.reason,
        message: progress.message,
      }
    : { type: 'Progressing', status: 'False', reason: 'Settled', message: 'the pods are as the spec says' };
  const backup = backupReport(cluster, state, observation.backupRefusal);
  return {
    status: {
      phase: obstacle?.reason ?? 'Ready',
      health,
      nodes: roster.filter(({ node }) => node).length,
      shards: active,
      ...figuresOf(survey, [...state.indices.values()]),
      url: urlOf(cluster.metadata),
      pools,
      backup: backup.status,
    },
    findings: [
      holdsUnless('Ready', obstacle, 'all nodes have joined, and every primary is started'),
      { ...progressing, quiet: true },
      ...backup.findings,
      ...sizing(survey, ({ index }) => index === undefined),
    ],
    again: (obstacle ?? observation.backupRefusal) && RECHECK_MILLIS,
  };
}

export function progressOf(step: Step): Obstacle {
  if (step.action === 'wait') {
    const passing = !LASTING.includes(step.rule);
    return { reason: passing ? step.goal : `${step.goal}Blocked`, message: `[${step.rule}] ${step.message}`, passing };
  }
  const [reason, verb] = step.action === 'restart' ? ['Restarting', 'restarting'] : ['Draining', 'removing'];
  return { reason, message: `${verb} pod ${step.member.name}`, passing: true };
}
