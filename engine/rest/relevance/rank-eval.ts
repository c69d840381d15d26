import { type JsonOutputObject, RawJson } from '../../base/json.ts';
import { Limiter } from '../../base/limiter.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { readAtLeast } from '../../search/query/field-query.ts';
import { type Metric, parseMetric } from '../../search/relevance/metrics.ts';
import { errorReply } from '../error-reply.ts';
import { asTask } from '../request-task.ts';
import { type Route, route } from '../route.ts';
import { searchAnywhere } from '../search/search.ts';
import { checkPointInTime, readExecution, readScope } from '../search/search-parameters.ts';
import { documentKey, type RatedRequest, ratedSearch, readRatedRequests } from './rated-requests.ts';

type Evaluation = JsonOutputObject & { readonly metric_score: number };

const DEFAULT_CONCURRENCY = 10;

export const rankEvalRoutes: readonly Route[] = [
  route(['GET', 'POST'], ['/_rank_eval', '/{index}/_rank_eval'], (request) => {
    // A score from only some shards would pass for a worse ranking.
    const header = { ...readScope(request), ...readExecution(request) };
    header.allowPartialResults ??= false;
    const reader = new ObjectReader(request.requiredJson(), 'rank_eval', 'x_content_parse_exception');
    const requests = readRatedRequests(reader);
    const metric = parseMetric(reader.child('metric') ?? reader.missing('metric'));
    const limiter = new Limiter(readAtLeast(reader, 'max_concurrent_searches', 1) ?? DEFAULT_CONCURRENCY);
    reader.finish();

    return (node) =>
      asTask(node, request, 'indices:data/read/rank_eval', async (signal) => {
        const searches = requests.map((rated) =>
          checkPointInTime({ ...header, ...ratedSearch(node.cluster.state, rated, metric.k) }),
        );
        const results = await Promise.allSettled(
          searches.map((search) =>
            limiter.run(async () => {
              signal.throwIfAborted();
              return (await searchAnywhere(node, search, signal)).outcome.hits;
            }),
          ),
        );
        signal.throwIfAborted();
        const details = new Map<string, Evaluation>();
        const failures = new Map<string, JsonOutputObject>();
        results.forEach((result, place) => {
          const rated = requests[place];
          if (result.status === 'fulfilled') details.set(rated.id, evaluate(metric, rated, result.value));
          else failures.set(rated.id, { error: errorReply(result.reason).error });
        });
        return {
          metric_score: details.values().reduce((sum, each) => sum + each.metric_score, 0) / details.size,
          details: Object.fromEntries(details),
          failures: Object.fromEntries(failures),
        };
      });
  }),
];

function evaluate({ name, measure }: Metric, { ratings }: RatedRequest, hitTexts: readonly string[]): Evaluation {
  const hits = hitTexts.map((text) => {
    const { _index, _id } = JSON.parse(text) as { _index: string; _id: string };
    return { text, document: { _index, _id }, rating: ratings.get(documentKey(_index, _id)) };
  });
  const { score, details } = measure(
    hits.map((hit) => hit.rating),
    [...ratings.values()],
  );
  return {
    metric_score: score,
    unrated_docs: hits.filter((hit) => hit.rating === undefined).map((hit) => hit.document),
    hits: hits.map(({ text, rating }) => ({ hit: new RawJson(text), rating: rating ?? null })),
    metric_details: { [name]: details },
  };
}
