import { errorJson } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import type { BroadcastResult } from '../../coordinator/admin/broadcast.ts';
import type { SurveyedCopy } from '../../coordinator/admin/copy-survey.ts';

/** The `_shards` of a reply about whole indices. */
export function shardsHeader({ total, successful, failed, failures }: BroadcastResult): JsonObject {
  const listed = failures.map(({ shard, node, error }) => ({
    shard: shard?.shard,
    index: shard?.index,
    node,
    reason: errorJson(error),
  }));
  return { total, successful, failed, failures: listed.length > 0 ? listed : undefined };
}

export function surveyHeader(copies: readonly SurveyedCopy[]): JsonObject {
  const failures = copies.flatMap(({ shardId, copy, failure }) =>
    failure ? [{ shard: shardId, node: copy.node, error: failure }] : [],
  );
  const successful = copies.filter(({ figures }) => figures?.stats).length;
  return shardsHeader({ total: copies.length, successful, failed: failures.length, failures });
}
