import type { Finding } from '../../cluster/metadata/advice/finding.ts';
import { EVERY_STATE } from '../../cluster/metadata/resolve.ts';
import { gatherAdvice } from '../../coordinator/admin/advice.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Route, route } from '../route.ts';
import { parseMetadataRead, selectedIndices } from './master-requests.ts';

export const adviceRoutes: readonly Route[] = [
  route(['GET'], ['/_sherd/advice', '/_sherd/advice/{index}'], (request) => {
    const findings = parseAdvice(request);
    return async (node) => ({ findings: await findings(node) });
  }),
];

/** Gives the way to gather the findings that a request asks for. One that names indices gets none about nodes. */
export function parseAdvice(request: RestRequest): (node: NodeContext) => Promise<Finding[]> {
  const selection = parseMetadataRead(request, { expandWildcards: EVERY_STATE });
  return async (node) => {
    const findings = await gatherAdvice(node, selectedIndices(node, selection));
    return findings.filter(({ index }) => index !== undefined || selection.expressions.length === 0);
  };
}
