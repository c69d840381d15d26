import { errorJson, illegalArgument, validationFailed } from '../../base/errors.ts';
import type { JsonObject, JsonValue } from '../../base/json.ts';
import { asNumber, ObjectReader } from '../../base/object-reader.ts';
import { splitList } from '../../base/setting.ts';
import { parseDuration } from '../../base/units.ts';
import { parseScript } from '../../script/script.ts';
import { parseQuery } from '../../search/query/parse-query.ts';
import { holdsLookup } from '../../search/query/terms-lookup.ts';
import type { ClusterState } from '../state.ts';
import { blockerOf, CLEANUPS, isFinished, type ReindexDefinition, type ReindexJob } from './job.ts';

const DEFAULT_MAX_PAUSE = '5s';

export function parseReindexJob(body: JsonValue): Pick<ReindexJob, 'definition' | 'requestsPerSecond'> {
  const reader = new ObjectReader(body, 'live reindex', 'x_content_parse_exception');
  const [source, dest, cutover] = ['source', 'dest', 'cutover'].map((key) => reader.child(key) ?? reader.missing(key));
  const script = reader.value('script');
  const definition: ReindexDefinition = {
    source: (source.strings('index') ?? source.missing('index')).flatMap(splitList),
    query: source.object('query'),
    dest: dest.string('index') ?? dest.missing('index'),
    keepsRouting: dest.choice('routing', ['keep', 'discard']) !== 'discard',
    script: script === undefined ? undefined : parseScript(script),
    alias: cutover.string('alias'),
    allAliases: cutover.boolean('all_aliases') ?? false,
    dropFilter: cutover.boolean('drop_filter') ?? false,
    cleanup: cutover.choice('cleanup', CLEANUPS) ?? 'none',
    maxPause: parseDuration(cutover.string('max_pause') ?? DEFAULT_MAX_PAUSE, 'max_pause'),
  };
  const requestsPerSecond = parseRequestsPerSecond(reader.value('requests_per_second'));
  for (const part of [reader, source, dest, cutover]) part.finish();
  const problem = problemOf(definition);
  if (problem) throw validationFailed(problem);
  return { definition, requestsPerSecond };
}

function problemOf({ source, query, alias, allAliases, dropFilter, maxPause }: ReindexDefinition): string | undefined {
  if (source.length === 0) return '[source] must name an index; use _all for all of them';
  if (alias === undefined && !allAliases) return '[cutover] requires [alias] or [all_aliases]';
  if (allAliases && dropFilter) return '[drop_filter] cannot be used with [all_aliases]';
  if (maxPause <= 0) return '[max_pause] must be greater than zero';
  if (query && holdsLookup(parseQuery(query))) {
    return 'the query of a live reindex cannot look terms up, since they could change while it runs';
  }
  return undefined;
}

/** Infinity is no limit. */
export function parseRequestsPerSecond(value: JsonValue | undefined): number {
  const rate = value === undefined ? -1 : (asNumber(value) ?? 0);
  if (rate === -1) return Number.POSITIVE_INFINITY;
  if (rate > 0) return rate;
  throw illegalArgument('[requests_per_second] must be a float greater than 0. Use -1 to disable throttling.');
}

export function requestsPerSecondJson(rate: number): number {
  return Number.isFinite(rate) ? rate : -1;
}

export function jobJson(state: ClusterState, job: ReindexJob): JsonObject {
  const { docsPerSecond, ...counts } = job.progress;
  return {
    id: job.id,
    phase: job.phase,
    completed: isFinished(job),
    swapped: job.swappedAt !== undefined,
    source: job.plan.sources.map(({ index }) => index),
    dest: job.plan.dest.index,
    node: isFinished(job) ? undefined : job.runner?.id,
    blocked_by: blockerOf(state, job)?.id,
    retrying_after: job.setback && errorJson(job.setback),
    progress: { ...counts, docs_per_second: docsPerSecond },
    requests_per_second: requestsPerSecondJson(job.requestsPerSecond),
    aborted_fences: job.abortedFences,
    start_time_in_millis: job.createdAt,
    swap_time_in_millis: job.swappedAt,
    end_time_in_millis: job.finishedAt,
    failure: job.failure && errorJson(job.failure),
  };
}
