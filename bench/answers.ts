import { isDeepStrictEqual } from 'node:util';
import type { Engine, Request } from './engine.ts';

const SCORE_TOLERANCE = 1e-5;

export interface SearchReply {
  readonly timed_out: boolean;
  readonly _shards: { readonly failed: number };
  readonly hits: {
    readonly total?: { readonly value: number; readonly relation: string };
    readonly hits: readonly { readonly _id: string; readonly _score: number; readonly sort?: unknown }[];
  };
  readonly aggregations?: unknown;
}

/** How two replies differ, if they do. */
export type Comparison = (ours: SearchReply, theirs: SearchReply) => string | undefined;

/** Hits that tie may come in any order, and those that tie with the last may be different ones. */
export const compareRanking: Comparison = ({ hits: ours }, { hits: theirs }) => {
  const totals = [ours, theirs].map(({ total }) => `${total?.relation} ${total?.value}`);
  if (totals[0] !== totals[1]) return `totals are ${totals.join(' and ')}`;
  if (ours.hits.length !== theirs.hits.length) return `there are ${ours.hits.length} and ${theirs.hits.length} hits`;
  for (const [rank, { _id, _score }] of ours.hits.entries()) {
    if (!isClose(_score, theirs.hits[rank]._score)) {
      return `scores at rank ${rank + 1} are ${_score} and ${theirs.hits[rank]._score}`;
    }
    const same = theirs.hits.find((hit) => hit._id === _id) ?? theirs.hits[theirs.hits.length - 1];
    if (!isClose(_score, same._score)) return `document ${_id} is at rank ${rank + 1} in only one`;
  }
  return undefined;
};

/** Documents with the same sort values may differ, since bulks that arrive side by side have no one order. */
export const compareSorting: Comparison = (...replies) =>
  describeUnequal(...replies.map(({ hits }) => [hits.total, hits.hits.map(({ sort }) => sort)]));

export const compareAggregations: Comparison = (...replies) =>
  describeUnequal(...replies.map(({ hits, aggregations }) => [hits.total, aggregations]));

/** A line for each request that any engine fails in part, or answers otherwise than the first. */
export async function findDifferences(
  engines: readonly Engine[],
  requests: readonly Request[],
  compare = compareRanking,
): Promise<string[]> {
  const differences: string[] = [];
  for (const request of requests) {
    const replies = await Promise.all(
      engines.map(async (engine): Promise<SearchReply> => JSON.parse(String(await engine.send(request)))),
    );
    replies.forEach((reply, index) => {
      const isPartial = reply.timed_out || reply._shards.failed > 0;
      const difference = isPartial ? 'the reply is partial' : index > 0 && compare(replies[0], reply);
      if (difference) differences.push(`${engines[index].name}: ${difference}, for ${request.body}`);
    });
  }
  return differences;
}

function describeUnequal(...answers: unknown[]): string | undefined {
  if (isDeepStrictEqual(answers[0], answers[1])) return undefined;
  return `the answers are ${answers.map((answer) => JSON.stringify(answer).slice(0, 500)).join(' and ')}`;
}

function isClose(left: number, right: number): boolean {
  return Math.abs(left - right) <= SCORE_TOLERANCE;
}
