import type { ClusterState } from '../../../engine/cluster/state.ts';
import { REINDEX_JOBS, type ReindexJob } from '../../api/reindex-job.ts';
import { SEARCH_INDICES, type SearchIndex } from '../../api/search-index.ts';
import { ownerReference } from '../../kube/kinds.ts';
import type { Objects } from '../../kube/objects.ts';
import { Blocked, type Obstacle } from '../conditions.ts';
import { declarationOf } from '../declarations.ts';

/** On a job: the generation of the SearchIndex's spec that it was made for. */
const SPEC_GENERATION = 'sherd.dev/spec-generation';

/**
 * Keeps a ReindexJob for the generation under construction. The one that filled the serving generation stays as a
 * record, and the others go. `misfit` says why the serving generation does not fit the spec.
 */
export async function fillNextGeneration(
  resource: SearchIndex,
  misfit: string | undefined,
  state: ClusterState,
  objects: Objects,
): Promise<Obstacle | undefined> {
  const { namespace, name, uid, generation } = resource.metadata;
  const { current, next } = declarationOf(state, 'SearchIndex', name) ?? {};
  const isOwn = ({ metadata }: ReindexJob): boolean => metadata.ownerReferences?.[0]?.uid === uid;
  for (const job of objects.list(REINDEX_JOBS, namespace).filter(isOwn))
    if (![current, next].includes(job.spec.dest.index)) await objects.delete(REINDEX_JOBS, job);
  if (!misfit) return undefined;
  if (!current || !next) return { reason: 'ReindexNeeded', message: misfit };

  const job =
    objects.get(REINDEX_JOBS, { namespace, name: next }) ??
    (await objects.create(REINDEX_JOBS, generationJob(resource, current, next)));
  if (!isOwn(job)) throw new Blocked('NameTaken', `ReindexJob ${next} exists, and does not belong to this index`);
  const { requestsPerSecond } = resource.spec.reindex;
  const failure = job.status?.conditions?.find(({ type }) => type === 'Failed');
  if (!failure) {
    if (job.spec.requestsPerSecond !== requestsPerSecond)
      await objects.patch(REINDEX_JOBS, job.metadata, { spec: { requestsPerSecond: requestsPerSecond ?? null } });
  } else if (job.metadata.annotations?.[SPEC_GENERATION] === String(generation)) {
    const message = `ReindexJob ${next} has failed; edit the spec or delete the job to try again: ${failure.message}`;
    return { reason: 'ReindexFailed', message };
  } else {
    await objects.delete(REINDEX_JOBS, job);
  }
  return { reason: 'Reindexing', message: `ReindexJob ${next} fills the next generation: ${misfit}`, passing: true };
}

function generationJob(resource: SearchIndex, current: string, next: string): ReindexJob {
  const { namespace, name, generation } = resource.metadata;
  const { clusterRef, reindex } = resource.spec;
  // An adopted index must give up its name, for the alias to take it.
  const cleanup = current === name ? 'DeleteSourceIndices' : 'None';
  return {
    metadata: {
      namespace,
      name: next,
      annotations: { [SPEC_GENERATION]: String(generation) },
      ownerReferences: [ownerReference(SEARCH_INDICES, resource)],
    },
    spec: {
      clusterRef,
      source: { index: current },
      dest: { index: next, routing: 'Keep' },
      requestsPerSecond: reindex.requestsPerSecond,
      cutover: { alias: name, allAliases: true, dropFilter: false, cleanup, maxPause: reindex.maxPause },
    },
  };
}
