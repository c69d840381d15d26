import { advise } from '../../cluster/metadata/advice/advise.ts';
import type { Finding, IndexFacts, ShardFacts } from '../../cluster/metadata/advice/finding.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import type { RoutingContext } from '../node-context.ts';
import { type SurveyedCopy, surveyCopies } from './copy-survey.ts';
import { describeNode } from './node-figures.ts';
import { surveyNodes } from './node-survey.ts';
import { describeRoutingTraffic, type RoutingCounts } from './routing-traffic.ts';

/** The findings about these indices, and about the nodes. An index with a primary missing is not judged. */
export async function gatherAdvice(node: RoutingContext, indices: readonly IndexMetadata[]): Promise<Finding[]> {
  const { state } = node.cluster;
  const nodeIds = [...state.nodes.keys()];
  const [copies, figures, traffic] = await Promise.all([
    surveyCopies(
      node,
      indices.filter((index) => index.state === 'open'),
    ),
    surveyNodes(node, nodeIds, describeNode, { copies: false }),
    surveyNodes(node, nodeIds, describeRoutingTraffic, undefined),
  ]);
  const facts = [...Map.groupBy(copies, ({ index }) => index)].flatMap(([index, own]): IndexFacts[] => {
    const shards = [...Map.groupBy(own, ({ shardId }) => shardId.shard).values()].map(shardFacts);
    if (!shards.every((shard) => shard !== undefined)) return [];
    return [{ index, shards, routingCounts: summedCounts(traffic.replies.values(), index.uuid) }];
  });
  return advise(state, facts, new Map(Array.from(figures.replies, ([id, { memory }]) => [id, memory.total])));
}

function shardFacts(copies: readonly SurveyedCopy[]): ShardFacts | undefined {
  const primary = copies[0].figures;
  if (!primary?.stats || primary.recovery.stage !== 'done') return undefined;
  const { storeBytes, docs, indexing, indexingBufferBytes } = primary.stats;
  const reads = copies.reduce(
    (sum, { figures }) => sum + (figures?.stats?.get.count ?? 0) + (figures?.search.query.total ?? 0),
    0,
  );
  return {
    bytes: storeBytes,
    docs: docs.count,
    unrefreshed: indexingBufferBytes > 0,
    operations: indexing.count + indexing.deletes + reads,
  };
}

function summedCounts(byNode: Iterable<RoutingCounts>, uuid: string): Map<string, number> {
  const sums = new Map<string, number>();
  for (const counts of byNode)
    for (const [value, count] of counts.get(uuid) ?? []) sums.set(value, (sums.get(value) ?? 0) + count);
  return sums;
}
