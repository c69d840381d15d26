import { errorJson, SherdError, validationFailed } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { multiGet } from '../../coordinator/documents/multi-get.ts';
import { explainDocument, type Validation, validateQuery } from '../../coordinator/search/inspection.ts';
import { parsePreference } from '../../coordinator/search/preference.ts';
import { explanationJson } from '../../search/explanation.ts';
import { parseSearchRequest } from '../../search/parse/search-request.ts';
import type { SearchRequest } from '../../search/request.ts';
import { foundJson } from '../documents/get.ts';
import { readSourceParameters } from '../documents/source-option.ts';
import { parseSelection } from '../index-selection.ts';
import { RestReply, type Route, route } from '../route.ts';
import { readLoneQuery } from './search.ts';

export const explainRoutes: readonly Route[] = [
  route(['GET', 'POST'], ['/{index}/_explain/{id}'], (request) => {
    const query = readLoneQuery(request);
    if (query === undefined) throw validationFailed('query is missing');
    const parsed = parseSearchRequest({ query });
    const preference = parsePreference(request.string('preference'));
    const get = {
      target: request.required('index'),
      id: request.required('id'),
      routing: request.string('routing'),
      storedFields: request.list('stored_fields'),
      source: readSourceParameters(request),
    };
    return async (node) => {
      const { index, explanation } = await explainDocument(node, { ...get, preference }, parsed);
      const head = { _index: index, _id: get.id, matched: explanation?.matched ?? false };
      if (!explanation) return new RestReply(404, { json: head });
      const [shown] = await multiGet(node, get.source || get.storedFields ? [get] : [], {
        realtime: false,
        preference,
      });
      const found = shown && !shown.result.error && shown.result.found ? foundJson(get, shown.result) : undefined;
      return { ...head, explanation: explanationJson(explanation), get: found };
    };
  }),

  route(['GET', 'POST'], ['/_validate/query', '/{index}/_validate/query'], (request) => {
    const selection = parseSelection(request);
    // A query is described as it would run, so there is nothing further for `rewrite` to do.
    const explain = [request.boolean('explain'), request.boolean('rewrite')].includes(true);
    const allShards = request.boolean('all_shards') ?? false;
    let parsed: SearchRequest;
    try {
      parsed = parseSearchRequest({ query: readLoneQuery(request) });
    } catch (error) {
      if (!(error instanceof SherdError)) throw error;
      return () => ({ valid: false, error: explain ? `${error.type}: ${error.message};` : undefined });
    }
    return async (node) =>
      validationJson(await validateQuery(node, { selection }, parsed, allShards), explain, allShards);
  }),
];

function validationJson(validations: readonly Validation[], explain: boolean, allShards: boolean): JsonObject {
  const answered = validations.filter(({ failure }) => !failure || failure.error.status === 400);
  const unanswered = validations.flatMap(({ shard: { id }, failure }) =>
    failure && failure.error.status !== 400
      ? { index: id.index, shard: id.shard, reason: errorJson(failure.error) }
      : [],
  );
  const explanations = answered.map(({ shard: { id }, description, failure }) => ({
    index: id.index,
    shard: allShards ? id.shard : undefined,
    valid: !failure,
    explanation: description,
    error: failure && `${failure.error.type}: ${failure.error.reason}`,
  }));
  const failed = unanswered.length;
  return {
    _shards: {
      total: validations.length,
      successful: answered.length,
      failed,
      failures: failed > 0 ? unanswered : undefined,
    },
    valid: explanations.every(({ valid }) => valid),
    explanations: explain ? explanations : undefined,
  };
}
