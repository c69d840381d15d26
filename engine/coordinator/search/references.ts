import { fromErrorRecord } from '../../base/errors.ts';
import { resolveTermsLookups } from '../../search/query/terms-lookup.ts';
import type { SearchRequest } from '../../search/request.ts';
import { multiGet } from '../documents/multi-get.ts';
import type { RoutingContext } from '../node-context.ts';
import { withStoredScripts } from '../stored-scripts.ts';
import { withTrainedModels } from './trained-models.ts';

/** Brings into a request what it only refers to, so that every shard sees the same, and needs to ask nobody. */
export function resolveReferences(node: RoutingContext, request: SearchRequest): Promise<SearchRequest> {
  const { state } = node.cluster;
  return resolveTermsLookups(
    withStoredScripts(state, withTrainedModels(state, request)),
    async ({ index, id, routing }) => {
      const [{ result }] = await multiGet(node, [{ target: index, id, routing }]);
      if (result.error) throw fromErrorRecord(result.error);
      return result.found ? result.source : undefined;
    },
  );
}
