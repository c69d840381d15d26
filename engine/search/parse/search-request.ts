import { illegalArgument, SherdError, validationFailed } from '../../base/errors.ts';
import { isJsonArray, isJsonObject, type JsonScalar, type JsonValue, jsonEntries } from '../../base/json.ts';
import { asBoolean, asInteger, asNumber, describeJson, ObjectReader } from '../../base/object-reader.ts';
import { parseDuration } from '../../base/units.ts';
import { exactJsonText, parseScript } from '../../script/script.ts';
import { readAggregations } from '../aggregations/parse-aggregations.ts';
import { BY_SCORE } from '../hit-order.ts';
import { parseQuery } from '../query/parse-query.ts';
import type { Query } from '../query/query.ts';
import type { Rescorer, SearchRequest, Slice, Sort } from '../request.ts';
import { DEFAULT_RESCORE_WINDOW } from '../rescore.ts';
import { readSuggesters } from '../suggest/parse-suggesters.ts';
import { readCollapse, readCount, readHitsRequest } from './hits-request.ts';

const DEFAULT_SIZE = 10;
const DEFAULT_TRACKED_HITS = 10_000;

export interface SearchRequestOptions {
  readonly scroll?: boolean;
  readonly namedQueryScores?: boolean;
  readonly totalAsInteger?: boolean;
}

export function parseSearchRequest(body: JsonValue | undefined, options: SearchRequestOptions = {}): SearchRequest {
  const reader = new ObjectReader(body ?? {}, 'search');
  const { from, size, sort, trackScores, fetch } = readHitsRequest(reader, DEFAULT_SIZE);
  const scroll = options.scroll === true;
  const pit = readPit(reader.child('pit'));
  const collapse = readCollapse(reader.child('collapse'));
  const timeout = reader.string('timeout');
  const request: SearchRequest = {
    from,
    size,
    sort: pit && reader.has('sort') && !collapse ? withTiebreak(sort ?? BY_SCORE) : sort,
    trackScores,
    fetch: withoutUndefined(options.namedQueryScores ? { ...fetch, namedQueryScores: true } : fetch),
    collapse,
    query: readQuery(reader, 'query'),
    postFilter: readQuery(reader, 'post_filter'),
    aggregations: readAggregations(reader),
    suggest: readSuggesters(reader.child('suggest')),
    trackTotalHits: parseTrackTotalHits(reader.value('track_total_hits') ?? (scroll || DEFAULT_TRACKED_HITS)),
    searchAfter: parseSearchAfter(reader.value('search_after')),
    minScore: reader.number('min_score'),
    terminateAfter: readCount(reader, 'terminate_after') || undefined,
    timeout: timeout === undefined ? undefined : parseDuration(timeout, 'timeout'),
    indicesBoost: reader.list('indices_boost')?.flatMap(parseIndexBoosts),
    rescore: reader.list('rescore')?.map(parseRescorer),
    slice: readSlice(reader.child('slice')),
    pit,
    scroll: scroll || undefined,
    totalAsInteger: options.totalAsInteger,
    profile: reader.boolean('profile'),
    statsGroups: reader.strings('stats'),
  };
  reader.finish();
  const conflicts = findConflicts(request);
  if (conflicts.length > 0) throw validationFailed(...conflicts);
  return withoutUndefined(request);
}

/** A request is cloned for a worker, which pays for each key, and most are unset. */
function withoutUndefined<T extends object>(members: T): T {
  const defined = {} as T;
  for (const key in members) if (members[key] !== undefined) defined[key] = members[key];
  return defined;
}

function findConflicts(request: SearchRequest): string[] {
  const { scroll, pit, collapse, searchAfter, sort, fetch } = request;
  const rescores = Boolean(request.rescore?.length);
  const conflicts = rescores ? modelWindowConflicts(request) : [];
  if (scroll) {
    if (request.trackTotalHits !== Number.POSITIVE_INFINITY) {
      conflicts.push('disabling [track_total_hits] is not allowed in a scroll context');
    }
    if (request.from > 0) conflicts.push('using [from] is not allowed in a scroll context');
    if (request.size === 0) conflicts.push('[size] cannot be [0] in a scroll context');
    if (rescores) conflicts.push('using [rescore] is not allowed in a scroll context');
    if (searchAfter) conflicts.push('[search_after] cannot be used in a scroll context');
    if (collapse) conflicts.push('cannot use `collapse` in a scroll context');
    if (pit) conflicts.push('using [point in time] is not allowed in a scroll context');
  }
  if (searchAfter && request.from > 0) conflicts.push('[from] parameter must be set to 0 when [search_after] is used');
  if (request.slice && !scroll && !pit)
    conflicts.push('[slice] can only be used with [scroll] or [point-in-time] requests');
  if (!pit && sort?.some(({ by }) => by === 'shardDoc')) {
    conflicts.push('[_shard_doc] sort field cannot be used without [point in time]');
  }
  if (fetch.storedFields === 'none') {
    if (fetch.source) conflicts.push('[stored_fields] cannot be disabled if [_source] is requested');
    if (fetch.fields) conflicts.push('[stored_fields] cannot be disabled when using the [fields] option');
  }
  return conflicts;
}

/** A point in time gives every hit a place of its own, so that `search_after` neither skips nor repeats one. */
function withTiebreak(sort: readonly Sort[]): readonly Sort[] {
  return sort.some(({ by }) => by === 'shardDoc') ? sort : [...sort, { by: 'shardDoc', descending: false }];
}

function readQuery(reader: ObjectReader, key: string): Query | undefined {
  const json = reader.value(key);
  return json === undefined ? undefined : parseQuery(json);
}

function parseTrackTotalHits(json: JsonValue): number {
  const enabled = asBoolean(json);
  if (enabled !== undefined) return enabled ? Number.POSITIVE_INFINITY : -1;
  const limit = asInteger(json);
  if (limit !== undefined && limit >= -1) return limit;
  throw illegalArgument(`[track_total_hits] parameter must be positive or equals to -1, got ${describeJson(json)}`);
}

function parseSearchAfter(json: JsonValue | undefined): JsonScalar[] | undefined {
  if (json === undefined || json === null) return undefined;
  const refuse = (value: JsonValue): never => {
    throw new SherdError(
      'parsing_exception',
      `[search_after] must be a list of values, but had ${describeJson(value)}`,
    );
  };
  if (!isJsonArray(json)) return refuse(json);
  if (json.length === 0) throw illegalArgument('Values must contains at least one value.');
  return json.map((value) => (isJsonArray(value) || isJsonObject(value) ? refuse(value) : value));
}

function parseIndexBoosts(json: JsonValue): { pattern: string; boost: number }[] {
  const reader = new ObjectReader(json, 'indices_boost');
  return jsonEntries(isJsonObject(json) ? json : {}).map(([pattern, value]) => {
    const boost = asNumber(value);
    if (boost === undefined || boost < 0)
      throw reader.error(`[${pattern}] needs a boost, but had ${describeJson(value)}`);
    return { pattern, boost };
  });
}

function parseRescorer(json: JsonValue): Rescorer {
  const reader = new ObjectReader(json, 'rescore');
  const windowSize = readCount(reader, 'window_size');
  const [query, script, model] = ['query', 'script', 'learning_to_rank'].map((kind) => reader.child(kind));
  reader.finish();
  const [options, another] = [query, script, model].filter((each) => each !== undefined);
  if (another) throw reader.error('takes only one of [query], [script] and [learning_to_rank]');
  if (!options) throw new SherdError('parsing_exception', 'missing rescore type');
  if (model) return readModelRescorer(model, windowSize);
  const rescorer: Rescorer = script
    ? { kind: 'script', windowSize, script: parseScript(options.value('script') ?? options.missing('script')) }
    : {
        kind: 'query',
        windowSize,
        query: readQuery(options, 'rescore_query') ?? options.missing('rescore_query'),
        queryWeight: options.number('query_weight') ?? 1,
        rescoreWeight: options.number('rescore_query_weight') ?? 1,
        scoreMode: options.choice('score_mode', ['total', 'multiply', 'avg', 'max', 'min']) ?? 'total',
      };
  options.finish();
  return rescorer;
}

function readModelRescorer(reader: ObjectReader, windowSize: number | undefined): Rescorer {
  const modelId = reader.string('model_id') ?? reader.missing('model_id');
  const params = exactJsonText(reader.object('params') ?? {});
  reader.finish();
  return { kind: 'model', windowSize, modelId, params, features: [], definition: '' };
}

/** A model's scores compare with no others, so its window must hold every hit that is shown or rescored after it. */
function modelWindowConflicts({ from, size, rescore = [] }: SearchRequest): string[] {
  const windows = rescore.map(({ windowSize = DEFAULT_RESCORE_WINDOW }) => windowSize);
  return rescore.flatMap(({ kind }, place) =>
    kind === 'model' && (windows[place] < from + size || windows.slice(place).some((later) => later > windows[place]))
      ? [
          `the [window_size] of [learning_to_rank] must be at least [from + size], and that of each later rescorer, but was [${windows[place]}]`,
        ]
      : [],
  );
}

function readSlice(reader: ObjectReader | undefined): Slice | undefined {
  if (!reader) return undefined;
  const id = reader.integer('id') ?? reader.missing('id');
  const max = reader.integer('max') ?? reader.missing('max');
  const field = reader.string('field');
  reader.finish();
  if (id < 0) throw illegalArgument('id must be greater than or equal to 0');
  if (max <= 1) throw illegalArgument('max must be greater than 1');
  if (id >= max) throw illegalArgument('max must be greater than id');
  return { id, max, field };
}

function readPit(reader: ObjectReader | undefined): SearchRequest['pit'] {
  if (!reader) return undefined;
  const id = reader.string('id') ?? reader.missing('id');
  const keepAlive = reader.string('keep_alive');
  reader.finish();
  return { id, keepAlive: keepAlive === undefined ? undefined : parseDuration(keepAlive, 'keep_alive') };
}
