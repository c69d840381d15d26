import type { RestClient } from '../testing/client.ts';

type Reply = Awaited<ReturnType<RestClient['send']>>;

const TOLERANCE = 1e-5;

export function isFailure({ status, body }: Reply): boolean {
  return status !== 200 || body._shards.failed > 0;
}

/**
 * The same request, in a form that makes OpenSearch visit every match. Otherwise it loses hits when it skips by a nested
 * or many-valued sort field, and it leaves a text without terms out of the total of `exists`, though not out of the hits.
 */
export function withoutShortcuts(request) {
  const body = { ...request.body };
  if (body.sort || countsOnly(body.size, body.track_total_hits)) body.track_total_hits = true;
  // With a post filter, it does not take the total from the index's statistics.
  if (body.sort || /exists|:\*/.test(JSON.stringify(body.query))) body.post_filter ??= { match_all: {} };
  return { ...request, body };
}

/** Asked for no hits, and only then, OpenSearch may call a total that equals the limit a lower bound. */
function countsOnly(size, limit): boolean {
  return size === 0 && typeof limit === 'number';
}

/** What the peer's total would have been, had it been asked as Sherd was. */
function expectedTotal({ sort, size, track_total_hits: limit }, total) {
  if (!(sort || countsOnly(size, limit)) || limit === undefined || limit === true) return total;
  return limit === false ? undefined : total.value > limit ? { value: limit, relation: 'gte' } : total;
}

/** The first way in which two engines' pages for a request differ, if they do. */
export function findDifference(request, ours: readonly Reply[], theirs: readonly Reply[]): string | undefined {
  for (const [page, reply] of ours.entries()) {
    // A peer that breaks down has given no answer to compare with.
    if (theirs[page].status >= 500 && reply.status < 500) return undefined;
    const difference = comparePage(page === 0 ? request : { ...request, from: 1 }, reply, theirs[page]);
    if (difference) return page === 0 ? difference : `${difference} (on page ${page + 1})`;
  }
  return undefined;
}

/** Two refusals agree, whatever their words. */
function comparePage(request, ours: Reply, theirs: Reply): string | undefined {
  if (isFailure(ours) || isFailure(theirs)) {
    const agree = isFailure(ours) && isFailure(theirs) && (ours.status < 500 || theirs.status >= 500);
    return agree ? undefined : `outcome: ${outcome(ours)}, but the peer: ${outcome(theirs)}`;
  }
  return (
    compareJson('total', ours.body.hits.total, expectedTotal(request, theirs.body.hits.total)) ??
    compareHits(request, ours.body.hits.hits, theirs.body.hits.hits) ??
    compareJson('max_score', ours.body.hits.max_score, theirs.body.hits.max_score) ??
    compareJson('aggregations', ours.body.aggregations, theirs.body.aggregations)
  );
}

function outcome(reply: Reply): string {
  const cause = reply.body.error?.root_cause?.[0] ?? reply.body._shards?.failures?.[0]?.reason;
  return `${reply.status} ${isFailure(reply) ? `${cause?.type} ${cause?.reason}` : 'OK'}`;
}

/** Hits whose scores are equal within the tolerance may change places, also with one that is off the page. */
function compareHits(request, ours, theirs): string | undefined {
  if (ours.length !== theirs.length) return `hit count: ${ours.length}, but the peer: ${theirs.length}`;
  const edges = [theirs.at(-1), ...(request.from ? [theirs[0]] : [])];
  for (const [rank, hit] of ours.entries()) {
    const difference = compareJson(`score at ${rank}`, hit._score, theirs[rank]._score);
    if (difference) return `${difference} (ids ${hit._id} and ${theirs[rank]._id})`;
    const twin = request.sort ? theirs[rank] : theirs.find((other) => other._id === hit._id);
    if (!twin && (request.collapse || edges.some((edge) => isClose(edge._score, hit._score)))) continue;
    const mismatch = compareJson(`hit at ${rank}`, essentials(hit), essentials(twin ?? theirs[rank]));
    if (mismatch) return mismatch;
  }
  return undefined;
}

function essentials({ _id, _nested, _score, _source, _version, sort, fields, matched_queries, inner_hits = {} }) {
  const inner = Object.fromEntries(
    Object.entries(inner_hits).map(([name, { hits }]) => [name, [hits.total, hits.hits.map(essentials)]]),
  );
  return {
    _id,
    _nested,
    _score,
    _source,
    _version,
    sort: sort?.map(alikeIfMissing),
    fields,
    matched: matched_queries?.toSorted(),
    inner,
  };
}

/** OpenSearch sorts a missing integer as the greatest or least of 32 bits, and Elasticsearch as that of 64. */
function alikeIfMissing(value) {
  return Math.abs(value) === 2 ** 63 || value === 2 ** 31 - 1 || value === -(2 ** 31)
    ? Math.sign(value) * Infinity
    : value;
}

function compareJson(path: string, ours, theirs): string | undefined {
  if (ours && theirs && typeof ours === 'object' && typeof theirs === 'object') {
    if (ours._index && theirs._index) return compareJson(path, essentials(ours), essentials(theirs));
    if (theirs.doc_count_error_upper_bound > 0 && theirs.buckets) theirs = withErrorsMended(ours, theirs);
    const keys = new Set([...Object.keys(ours), ...Object.keys(theirs)]);
    // OpenSearch gives some aggregations an empty `meta`.
    keys.delete('meta');
    return keys
      .values()
      .map((key) => compareJson(`${path}.${key}`, ours[key], theirs[key]))
      .find(Boolean);
  }
  if (ours === theirs || isClose(ours, theirs)) return undefined;
  return `${path}: ${JSON.stringify(ours)}, but the peer: ${JSON.stringify(theirs)}`;
}

/**
 * A term's error is the sum of all shards' errors less those of the shards that returned it. The peer stops subtracting
 * when it has taken off exactly 1, as -1 is its mark for "unknown". Terms that the same shards returned then disagree.
 */
function withErrorsMended(ours, theirs) {
  const cutShort = theirs.doc_count_error_upper_bound - 1;
  const buckets = theirs.buckets.map((bucket, at) => {
    const error = ours.buckets?.[at]?.doc_count_error_upper_bound;
    const isCutShort = bucket.doc_count_error_upper_bound === cutShort && error >= 0 && error < cutShort;
    return isCutShort ? { ...bucket, doc_count_error_upper_bound: error } : bucket;
  });
  return { ...theirs, buckets };
}

/** Counts and dates have to be equal. */
function isClose(a, b): boolean {
  if (typeof a !== 'number' || typeof b !== 'number') return false;
  if (Number.isInteger(a) && Number.isInteger(b)) return a === b;
  return Math.abs(a - b) <= TOLERANCE * Math.max(Math.abs(a), Math.abs(b));
}
