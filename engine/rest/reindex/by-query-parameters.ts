import { illegalArgument, SherdError, validationFailed } from '../../base/errors.ts';
import { isJsonArray, isJsonObject, type JsonObject, type JsonValue, jsonEntries } from '../../base/json.ts';
import { asInteger, type ObjectReader } from '../../base/object-reader.ts';
import { parseRequestsPerSecond } from '../../cluster/reindex/job-json.ts';
import type { ByQueryRequest } from '../../coordinator/reindex/by-query.ts';
import { HIT_MEMBERS } from '../../coordinator/reindex/hit-document.ts';
import { parseSearchRequest } from '../../search/parse/search-request.ts';
import type { SearchRequest } from '../../search/request.ts';
import { readWriteOptions } from '../documents/write-item.ts';
import type { RestRequest } from '../rest-request.ts';

const DEFAULT_BATCH = 1000;
const DEFAULT_KEEP_ALIVE = 300_000;
const MAX_SLICES = 1024;
const SEARCH_KEYS = [
  'query',
  'post_filter',
  'min_score',
  'sort',
  'slice',
  '_source',
  'size',
  'timeout',
  'terminate_after',
  'stats',
];
const UNSUPPORTED_KEYS = ['from', 'stored_fields', 'remote', 'runtime_mappings'];

/** Reads what the three APIs share, from the URL and from the top of the body. */
export function readByQuery(request: RestRequest, body: ObjectReader): Omit<ByQueryRequest, 'search'> {
  const conflicts = request.string('conflicts') ?? body.string('conflicts') ?? 'abort';
  body.value('conflicts');
  if (conflicts !== 'abort' && conflicts !== 'proceed') {
    throw illegalArgument(`conflicts may only be "proceed" or "abort" but was [${conflicts}]`);
  }
  const { refresh, ...write } = readWriteOptions(request);
  if (refresh === 'wait_for') throw illegalArgument('[refresh] must be [true] or [false] here, but was [wait_for]');
  const [slices, maxDocs] = [readSlices(request), readMaxDocs(request, body)];
  if (slices !== 'auto' && maxDocs < slices) throw validationFailed('[max_docs] should be >= [slices]');
  return {
    ...{ slices, maxDocs, write },
    keepAlive: request.duration('scroll') ?? DEFAULT_KEEP_ALIVE,
    proceedsOnConflict: conflicts === 'proceed',
    requestsPerSecond: parseRequestsPerSecond(request.string('requests_per_second')),
    refresh: refresh === 'true',
  };
}

/** The search whose hits are written. `size` is that of a batch. */
export function parseBatchSearch(
  search: JsonObject,
  { slices, maxDocs, proceedsOnConflict }: Omit<ByQueryRequest, 'search'>,
): SearchRequest {
  for (const [key, value] of jsonEntries(search)) {
    if (UNSUPPORTED_KEYS.includes(key)) throw validationFailed(`${key} is not supported in this context`);
    if (!SEARCH_KEYS.includes(key))
      throw new SherdError('parsing_exception', `Unknown key for a ${tokenOf(value)} in [${key}].`);
  }
  if (search.slice !== undefined && slices !== 1) {
    throw validationFailed("can't specify both manual and automatic slicing at the same time");
  }
  const size = asInteger(search.size ?? DEFAULT_BATCH);
  if (size === undefined) throw new SherdError('number_format_exception', `For input string: "${search.size}"`);
  const batch = proceedsOnConflict ? size : Math.min(size, maxDocs);
  return parseSearchRequest(
    { ...search, ...HIT_MEMBERS, sort: search.sort ?? ['_doc'], size: batch },
    { scroll: true },
  );
}

export function readScrollSize(request: RestRequest): number | undefined {
  const text = request.string('scroll_size');
  const size = text === undefined ? undefined : asInteger(text);
  if (text === undefined || size !== undefined) return size;
  throw illegalArgument(`Failed to parse int parameter [scroll_size] with value [${text}]`);
}

function readSlices(request: RestRequest): number | 'auto' {
  const text = request.string('slices') ?? '1';
  const slices = text === 'auto' ? text : (asInteger(text) ?? 0);
  if (slices === 'auto' || (slices > 0 && slices <= MAX_SLICES)) return slices;
  throw illegalArgument(
    `[slices] must be a positive integer or the string "auto", and at most ${MAX_SLICES}, but was [${text}]`,
  );
}

/** `size` is the older name. */
function readMaxDocs(request: RestRequest, body: ObjectReader): number {
  const older = [body.integer('size'), request.integer('size')];
  const given = [...older, body.integer('max_docs'), request.integer('max_docs')].filter(
    (value) => value !== undefined,
  );
  if (older.some((value) => value !== undefined))
    request.warnings.push('Deprecated field [size] used, expected [max_docs] instead');
  const [maxDocs = Infinity, other] = new Set(given);
  if (maxDocs < 0) throw illegalArgument(`[max_docs] parameter cannot be negative, found [${maxDocs}]`);
  if (other !== undefined) throw illegalArgument(`[max_docs] set to two different values [${maxDocs}] and [${other}]`);
  return maxDocs;
}

function tokenOf(value: JsonValue): string {
  if (isJsonObject(value)) return 'START_OBJECT';
  if (isJsonArray(value)) return 'START_ARRAY';
  if (value === null) return 'VALUE_NULL';
  return `VALUE_${typeof value === 'bigint' ? 'NUMBER' : (typeof value).toUpperCase()}`;
}
