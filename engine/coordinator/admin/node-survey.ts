import { type ErrorRecord, toErrorRecord } from '../../base/errors.ts';
import type { Action } from '../../transport/transport.ts';
import { callWhileMember } from '../member-call.ts';
import type { RoutingContext } from '../node-context.ts';

/** By node id. */
export interface NodeSurvey<Reply> {
  readonly replies: ReadonlyMap<string, Reply>;
  readonly failures: ReadonlyMap<string, ErrorRecord>;
}

/** Asks each of the nodes the same. One that fails or leaves spoils only its own answer. */
export async function surveyNodes<Request, Reply>(
  node: RoutingContext,
  nodeIds: readonly string[],
  action: Action<Request, Reply>,
  request: Request,
): Promise<NodeSurvey<Reply>> {
  const outcomes = await Promise.allSettled(nodeIds.map((id) => callWhileMember(node, id, action, request)));
  const survey = { replies: new Map<string, Reply>(), failures: new Map<string, ErrorRecord>() };
  for (const [at, outcome] of outcomes.entries()) {
    if (outcome.status === 'fulfilled') survey.replies.set(nodeIds[at], outcome.value);
    else survey.failures.set(nodeIds[at], toErrorRecord(outcome.reason));
  }
  return survey;
}
