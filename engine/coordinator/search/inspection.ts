import { fromErrorRecord } from '../../base/errors.ts';
import { resolveGet } from '../../cluster/metadata/targets.ts';
import type { Explanation } from '../../search/explanation.ts';
import type { SearchRequest } from '../../search/request.ts';
import { shardOfDocument } from '../documents/document-routing.ts';
import type { NodeContext } from '../node-context.ts';
import { refuseIfConfined } from '../security/confined-search.ts';
import type { SearchShard } from './actions.ts';
import type { Preference } from './preference.ts';
import { resolveReferences } from './references.ts';
import { Scatter } from './scatter.ts';
import { resolveShards, type SearchScope, toSearchShards } from './search-shards.ts';
import type { ShardFailure } from './shard-failures.ts';

// Questions about a query that stop short of searching with it.

export interface ExplainTarget {
  readonly target: string;
  readonly id: string;
  readonly routing?: string;
  readonly preference?: Preference;
}

/** There is no explanation if there is no such document. */
export async function explainDocument(
  node: NodeContext,
  { target: name, id, routing, preference }: ExplainTarget,
  given: SearchRequest,
): Promise<{ index: string; explanation: Explanation | undefined }> {
  const now = node.clock.now();
  const request = await resolveReferences(node, given);
  const target = resolveGet(node.cluster.state, name, routing, now);
  const { index, alias } = target;
  const shardId = { index: index.name, uuid: index.uuid, shard: shardOfDocument(target, id) };
  const shards = toSearchShards([{ id: shardId, filters: alias?.filter && [alias.filter] }]);
  const scatter = new Scatter(node, { preference });
  const [explanation] = await scatter.run('explain', { request, now, documentId: id }, shards);
  for (const { error } of scatter.failures) throw fromErrorRecord(error);
  return { index: index.name, explanation };
}

export interface Validation {
  readonly shard: SearchShard;
  /** The query as the shard would run it, or else why it cannot. */
  readonly description: string | undefined;
  readonly failure: ShardFailure | undefined;
}

/** Compiles the query on every shard, or on one of each index. */
export async function validateQuery(
  node: NodeContext,
  scope: SearchScope,
  given: SearchRequest,
  allShards: boolean,
): Promise<Validation[]> {
  const now = node.clock.now();
  const request = await resolveReferences(node, given);
  const scoped = resolveShards(node.cluster.state, scope, now);
  const shards = toSearchShards(allShards ? scoped : scoped.filter(({ id }) => id.shard === 0));
  refuseIfConfined(node.cluster.state, shards, 'validate a query');
  const scatter = new Scatter(node, scope);
  const descriptions = await scatter.run('validate', { request, now }, shards);
  const { failures } = scatter;
  return shards.map((shard) => ({
    shard,
    description: descriptions[shard.position],
    failure: failures.find((failure) => failure.shard === shard.id),
  }));
}

/** The names of the indices with a shard that the query might match, going by minimums and maximums. */
export async function indicesThatCanMatch(
  node: NodeContext,
  scope: SearchScope,
  given: SearchRequest,
): Promise<Set<string>> {
  const now = node.clock.now();
  const request = await resolveReferences(node, given);
  const shards = toSearchShards(resolveShards(node.cluster.state, scope, now));
  refuseIfConfined(node.cluster.state, shards, 'filter indices by a query');
  const canMatch = await new Scatter(node, scope).run('canMatch', { request, now }, shards);
  return new Set(shards.filter(({ position }) => canMatch[position] !== false).map(({ id }) => id.index));
}
