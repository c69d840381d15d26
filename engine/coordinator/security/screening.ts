import { fromErrorRecord } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { mappingOf } from '../../cluster/metadata/index-mapping.ts';
import type { Confinement } from '../../cluster/metadata/targets.ts';
import type { ShardId } from '../../cluster/routing.ts';
import { forbidden } from '../../cluster/security/grant.ts';
import { parseSearchRequest } from '../../search/parse/search-request.ts';
import type { Candidate, Verdict } from '../../shard/workers/screening.ts';
import type { RoutingContext } from '../node-context.ts';
import { ReplicaRanking } from '../search/replica-ranking.ts';
import { Scatter } from '../search/scatter.ts';
import { toSearchShards } from '../search/search-shards.ts';

export interface Screening extends Candidate {
  readonly shardId: ShardId;
  readonly confinement: Confinement;
}

/** Has a worker of each document's shard test it against its filter. A shard that cannot say gives an error for each. */
export async function screenAll(node: RoutingContext, screenings: readonly Screening[]): Promise<(Verdict | Error)[]> {
  const verdicts = new Array<Verdict | Error>(screenings.length);
  const byFilter = Map.groupBy(screenings.keys(), (at): JsonObject => screenings[at].confinement.filter);
  const groups = [...byFilter.values()].flatMap((places) => [
    ...Map.groupBy(places, (at) => `${screenings[at].shardId.uuid}/${screenings[at].shardId.shard}`).values(),
  ]);
  const calls = groups.map(async (places) => {
    const group = places.map((at) => screenings[at]);
    const answers = await screenOnShard(node, group).catch((error: Error) => group.map(() => error));
    for (const [served, at] of places.entries()) verdicts[at] = answers[served];
  });
  await Promise.all(calls);
  return verdicts;
}

async function screenOnShard(node: RoutingContext, group: readonly Screening[]): Promise<Verdict[]> {
  const [{ shardId, confinement }] = group;
  const index = node.cluster.state.indices.get(shardId.index);
  const mapping = index && mappingOf(index);
  if (mapping && (!mapping.source.enabled || mapping.sourceFilter)) {
    const problem = `cannot reach documents by id through a filtered alias: [${shardId.index}] does not keep their whole source`;
    throw forbidden(confinement.grant, problem);
  }
  const candidates = group.map(({ id, live, write }) => ({ id, live, write }));
  const shards = toSearchShards([{ id: shardId, filters: [confinement.filter] }]);
  const scatter = new Scatter({ ...node, replicaRanking: new ReplicaRanking() }, { preference: { nodes: ['_local'] } });
  const input = { request: parseSearchRequest({}), now: node.clock.now(), candidates };
  const [verdicts] = await scatter.run('screen', input, shards);
  if (verdicts) return verdicts;
  throw fromErrorRecord(scatter.failures[0].error);
}
