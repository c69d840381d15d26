import { isDeepStrictEqual } from 'node:util';
import { reasonOf } from '../../engine/base/errors.ts';
import type { Definition, Resource } from '../api/definition.ts';
import { CONFLICT, hasStatus, NOT_FOUND } from '../kube/api.ts';
import type { Surroundings } from '../kube/informer.ts';
import { keyOf, type Name } from '../kube/kinds.ts';
import type { Objects } from '../kube/objects.ts';
import type { Masters } from '../masters/masters.ts';
import type { Installation } from '../resources/pod.ts';
import { type Finding, holdsUnless, type Obstacle, obstacleIn, updateConditions } from './conditions.ts';
import { recordEvent } from './events.ts';

export interface Context extends Surroundings {
  readonly objects: Objects;
  readonly masters: Masters;
  readonly installation: Installation;
}

/** What a reconciliation has found. */
export interface Report<T extends Resource> {
  /** A field that it does not have stays as it was; one that is undefined goes. */
  readonly status: NonNullable<T['status']>;
  readonly findings: readonly Finding[];
  /** When time alone calls for another look, in milliseconds. */
  readonly again?: number;
}

export interface Controller<T extends Resource = Resource> {
  readonly definition: Definition<T>;
  /** Takes the next steps towards the spec. Without a report, the status stays as it is. */
  reconcile(resource: T, context: Context): Promise<Report<T> | undefined>;
  /** The report when `reconcile` has thrown. */
  stalled(resource: T, obstacle: Obstacle): Report<T>;
  gone?(name: Name, context: Context): Promise<void>;
}

/** Also a net under any change that nothing announces. */
const RESYNC_MILLIS = 5 * 60_000;
export const RECHECK_MILLIS = 5000;

export function notReady(_resource: Resource, obstacle: Obstacle): { status: { phase: string }; findings: Finding[] } {
  return { status: { phase: obstacle.reason }, findings: [holdsUnless('Ready', obstacle, '')] };
}

/** One reconciliation, as the work of a queue. */
export async function runOnce<T extends Resource>(
  controller: Controller<T>,
  name: Name,
  context: Context,
): Promise<number | undefined> {
  const { definition } = controller;
  const resource = context.objects.get(definition, name);
  try {
    if (!resource) return void (await controller.gone?.(name, context));
    const report = await controller.reconcile(resource, context);
    if (report) await publish(definition, resource, report, context);
    return Math.min(report?.again ?? Infinity, RESYNC_MILLIS);
  } catch (err) {
    // Someone else changed an object first. The retry starts from what they did.
    if (hasStatus(err, CONFLICT, NOT_FOUND)) throw err;
    const obstacle = obstacleIn(err);
    if (!obstacle) context.logger.error({ err, kind: definition.kind, resource: keyOf(name) }, 'could not reconcile');
    const stalled = resource && controller.stalled(resource, obstacle ?? { reason: 'Error', message: reasonOf(err) });
    if (stalled) await publish(definition, resource, stalled, context);
    if (obstacle) return RECHECK_MILLIS;
    throw err;
  }
}

/** Writes the status if it has changed, and an event for each condition that has a new reason. */
async function publish<T extends Resource>(
  definition: Definition<T>,
  resource: T,
  { status: fields, findings }: Report<T>,
  context: Context,
): Promise<void> {
  const { generation: observedGeneration = 0 } = resource.metadata;
  const previous = resource.status?.conditions ?? [];
  const conditions = updateConditions(previous, findings, observedGeneration, context.clock.now());
  const status = JSON.parse(JSON.stringify({ ...resource.status, ...fields, observedGeneration, conditions }));
  if (isDeepStrictEqual(status, resource.status)) return;
  await context.objects.setStatus(definition, resource, status);
  for (const finding of findings) {
    const before = previous.find(({ type }) => type === finding.type);
    const isNews = before ? before.reason !== finding.reason : finding.warning;
    if (isNews && !finding.quiet) await recordEvent(context, definition, resource, finding);
  }
}
