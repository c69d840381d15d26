import { SherdError } from '../base/errors.ts';
import type { ShardId } from '../cluster/routing.ts';

export function shardName({ index, shard }: ShardId): string {
  return `[${index}][${shard}]`;
}

export function copyNotHere(id: ShardId, cause?: unknown): SherdError {
  const details = { index_uuid: id.uuid, shard: String(id.shard), index: id.index };
  return new SherdError('shard_not_found_exception', `no such shard ${shardName(id)} on this node`, { details, cause });
}

export function notPrimary(id: ShardId, cause?: unknown): SherdError {
  const reason = `this node does not hold the active primary of ${shardName(id)}`;
  return new SherdError('shard_not_in_primary_mode_exception', reason, { cause });
}

export function staleTerm(id: ShardId, term: number, current: number): SherdError {
  const reason = `${shardName(id)} refuses a message of term [${term}], as it is in term [${current}]`;
  return new SherdError('stale_primary_term_exception', reason);
}
