import { reasonOf, SherdError } from '../../engine/base/errors.ts';
import type { Condition } from '../api/fields.ts';

export interface Reason {
  /** One word, in CamelCase. */
  readonly reason: string;
  readonly message: string;
}

export interface Finding extends Reason {
  readonly type: string;
  readonly status: Condition['status'];
  /** Someone may have to act. */
  readonly warning?: boolean;
  /** It makes no event, because another condition tells the same. */
  readonly quiet?: boolean;
}

/** What keeps a resource from being as its spec says. */
export interface Obstacle extends Reason {
  /** It passes by itself. */
  readonly passing?: boolean;
}

/** Ends a reconciliation, and becomes its resource's status. */
export class Blocked extends Error implements Obstacle {
  readonly reason: string;
  readonly passing: boolean;

  constructor(reason: string, message: string, { passing = false } = {}) {
    super(message);
    this.reason = reason;
    this.passing = passing;
  }
}

const MAX_MESSAGE = 1000;

/** The engine's refusal of a spec is an obstacle too, and is reported in the engine's own words. */
export function obstacleIn(error: unknown): Obstacle | undefined {
  if (error instanceof Blocked) return { reason: error.reason, message: error.message, passing: error.passing };
  if (error instanceof SherdError && error.status < 500) return { reason: 'Refused', message: withCauses(error) };
  return undefined;
}

/** Gives what blocked the work, so that the rest of a reconciliation can go on. Any other error is thrown. */
export async function attempt(work: () => Promise<Obstacle | undefined>): Promise<Obstacle | undefined> {
  try {
    return await work();
  } catch (error) {
    const obstacle = obstacleIn(error);
    if (obstacle) return obstacle;
    throw error;
  }
}

/** A condition that holds unless there is an obstacle. */
export function holdsUnless(type: string, obstacle: Obstacle | undefined, message: string): Finding {
  if (!obstacle) return { type, status: 'True', reason: type, message };
  return { type, status: 'False', reason: obstacle.reason, message: obstacle.message, warning: !obstacle.passing };
}

/** A condition that the findings do not speak of stays as it was. */
export function updateConditions(
  previous: readonly Condition[],
  findings: readonly Finding[],
  observedGeneration: number,
  now: number,
): Condition[] {
  const conditions = new Map(previous.map((condition) => [condition.type, condition]));
  for (const { type, status, reason, message } of findings) {
    const before = conditions.get(type);
    const lastTransitionTime = before?.status === status ? before.lastTransitionTime : timestamp(now);
    conditions.set(type, { type, status, reason, message: shortened(message), observedGeneration, lastTransitionTime });
  }
  return [...conditions.values()];
}

export function timestamp(now: number): string {
  return new Date(now).toISOString().replace(/\.\d+/, '');
}

export function shortened(message: string): string {
  return message.length > MAX_MESSAGE ? `${message.slice(0, MAX_MESSAGE).toWellFormed()}…` : message;
}

export function withCauses({ message, cause }: Error): string {
  return cause instanceof Error && !message.includes(reasonOf(cause)) ? `${message}: ${withCauses(cause)}` : message;
}
