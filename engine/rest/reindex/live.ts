import type { JsonObject } from '../../base/json.ts';
import { isFinished } from '../../cluster/reindex/job.ts';
import { requireJob } from '../../cluster/reindex/job-commands.ts';
import { jobJson, parseReindexJob, parseRequestsPerSecond } from '../../cluster/reindex/job-json.ts';
import type { ClusterState } from '../../cluster/state.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, type Route, route } from '../route.ts';
import { readWait } from '../tasks.ts';
import { longTask } from './long-task.ts';

export const REINDEX_ACTION = 'indices:data/write/reindex';

const JOB = '/_sherd/reindex/{id}';
/** So that whichever node is asked next knows of the change. */
const EVERY_NODE = { ackTimeout: 30_000 };

export const liveReindexRoutes: readonly Route[] = [
  route(['PUT'], [JOB], (request) => {
    const start = { id: request.required('id'), ...parseReindexJob(request.requiredJson()) };
    return async (node) => {
      await node.cluster.submit('startReindex', start, EVERY_NODE);
      return statusOf(node, start.id);
    };
  }),

  route(['GET'], ['/_sherd/reindex'], () => ({ cluster: { state } }) => ({
    jobs: Array.from(state.reindexJobs.values(), (job) => jobJson(state, job)),
  })),

  route(['GET'], [JOB], (request) => {
    const id = request.required('id');
    const timeout = readWait(request);
    return async (node) => {
      if (timeout !== undefined) await node.cluster.waitFor(hasEnded(id), { timeout, signal: request.signal });
      return statusOf(node, id);
    };
  }),

  route(['POST'], [`${JOB}/_cancel`], (request) => {
    const id = request.required('id');
    return async (node) => {
      await node.cluster.submit('cancelReindex', { id }, EVERY_NODE);
      return statusOf(node, id);
    };
  }),

  route(['POST'], [`${JOB}/_rethrottle`], (request) => {
    const id = request.required('id');
    const requestsPerSecond = parseRequestsPerSecond(request.required('requests_per_second'));
    return async (node) => {
      await node.cluster.submit('rethrottleReindex', { id, requestsPerSecond }, EVERY_NODE);
      return statusOf(node, id);
    };
  }),

  route(['DELETE'], [JOB], (request) => {
    const id = request.required('id');
    return async ({ cluster }) => {
      requireJob(cluster.state, id);
      const { acknowledged } = await cluster.submit('deleteReindex', { id }, EVERY_NODE);
      return { acknowledged };
    };
  }),
];

/** `POST /_reindex` with a cutover: a job under an id of its own, and a task that watches, throttles and cancels it. */
export function reindexWithCutover(request: RestRequest, body: JsonObject): Operation {
  const rate = request.string('requests_per_second') ?? body.requests_per_second;
  const job = parseReindexJob({ ...body, requests_per_second: rate });
  // Whatever is asked, the destination is refreshed before the swap.
  request.boolean('refresh');
  const { source, dest } = job.definition;
  return longTask(request, REINDEX_ACTION, `live reindex from [${source.join(', ')}] to [${dest}]`, async (node) => {
    const { cluster } = node;
    const id = node.newId();
    await cluster.submit('startReindex', { id, ...job, isAnonymous: true }, EVERY_NODE);
    return {
      receipt: { id },
      status: () => (cluster.state.reindexJobs.has(id) ? statusOf(node, id) : { id }),
      rethrottle: (requestsPerSecond) => cluster.submit('rethrottleReindex', { id, requestsPerSecond }),
      httpStatus: () => cluster.state.reindexJobs.get(id)?.failure?.status ?? 200,
      async run(signal) {
        await cluster.waitFor(hasEnded(id), { signal }).catch((error) => {
          // The job does not end with the node that was asked for it.
          if (node.stopping.aborted) throw error;
          return cluster.submit('cancelReindex', { id });
        });
        return statusOf(node, id);
      },
    };
  });
}

function hasEnded(id: string): (state: ClusterState) => boolean {
  return ({ reindexJobs }) => {
    const job = reindexJobs.get(id);
    return !job || isFinished(job);
  };
}

function statusOf({ cluster: { state } }: NodeContext, id: string): JsonObject {
  return jobJson(state, requireJob(state, id));
}
