import { fromErrorRecord } from '../../base/errors.ts';
import type { Long } from '../../base/json.ts';
import { hashedShard } from '../../cluster/metadata/hash-routing.ts';
import { mappingOf } from '../../cluster/metadata/index-mapping.ts';
import { isRangePartitioned } from '../../cluster/metadata/range-routing.ts';
import { type DocumentTarget, resolveGet } from '../../cluster/metadata/targets.ts';
import { parseSearchRequest } from '../../search/parse/search-request.ts';
import type { ShardTermVectorRequest, TermVectorOptions } from '../../search/term-vectors/request.ts';
import { shardOfDocument } from '../documents/document-routing.ts';
import { multiGet } from '../documents/multi-get.ts';
import type { NodeContext } from '../node-context.ts';
import type { Preference } from './preference.ts';
import { Scatter } from './scatter.ts';
import { toSearchShards } from './search-shards.ts';

export interface TermVectorLookup {
  readonly target: string;
  /** The id of a document of the index, or the source of one that is not. */
  readonly document: string | Uint8Array;
  readonly routing?: string;
  readonly version?: Long;
  readonly realtime: boolean;
  readonly preference?: Preference;
  readonly options: TermVectorOptions;
}

export interface TermVectorResult {
  readonly index: string;
  readonly version: Long;
  /** The text of `term_vectors`; absent where there is no such document. */
  readonly json?: string;
}

/** Gets the document first, as any read would, and then asks a copy of its shard about its terms. */
export async function getTermVectors(node: NodeContext, lookup: TermVectorLookup): Promise<TermVectorResult> {
  const { document, routing, version, realtime, preference, options } = lookup;
  const target = resolveGet(node.cluster.state, lookup.target, routing, node.clock.now());
  const { index } = target;
  if (typeof document !== 'string') {
    const shard =
      target.routing === undefined || isRangePartitioned(index) ? 0 : hashedShard(index, '', target.routing);
    return {
      index: index.name,
      version: 0,
      json: await ask(node, target, [shard], { options, source: document }, preference),
    };
  }
  // Without its whole source, a document's terms can be had only from a segment.
  const { source, sourceFilter } = mappingOf(index);
  const refresh = realtime && (!source.enabled || sourceFilter !== undefined);
  const get = { target: lookup.target, id: document, routing, version };
  const [{ result }] = await multiGet(node, [get], { realtime, refresh, preference });
  if (result.error) throw fromErrorRecord(result.error);
  if (!result.found) return { index: index.name, version: 0 };
  const shards = isRangePartitioned(index) ? [...index.shards.keys()] : [shardOfDocument(target, document)];
  const request = { options, written: { id: document, seqNo: result.seqNo }, source: result.source };
  return { index: index.name, version: result.version, json: await ask(node, target, shards, request, preference) };
}

async function ask(
  node: NodeContext,
  { index: { name, uuid } }: DocumentTarget,
  numbers: readonly number[],
  termVectors: ShardTermVectorRequest,
  preference: Preference | undefined,
): Promise<string | undefined> {
  const shards = toSearchShards(numbers.map((shard) => ({ id: { index: name, uuid, shard }, filters: undefined })));
  const scatter = new Scatter(node, { preference });
  const input = { request: parseSearchRequest({}), now: node.clock.now(), termVectors };
  const answers = await scatter.run('termVectors', input, shards);
  for (const { error } of scatter.failures) throw fromErrorRecord(error);
  return (answers.find((answer) => answer?.isIndexed) ?? answers[0])?.json;
}
