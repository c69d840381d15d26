import { fromErrorRecord, SherdError, toErrorRecord } from '../../base/errors.ts';
import { indexHealth } from '../../cluster/health.ts';
import {
  type Errand,
  isManaged,
  isStopped,
  nextStep,
  type Observed,
} from '../../cluster/metadata/lifecycle/next-step.ts';
import { lifecyclePollInterval } from '../../cluster/metadata/settings.ts';
import { type ClusterState, type IndexMetadata, settingsOf } from '../../cluster/state.ts';
import { forceMergeShard } from '../../replication/actions.ts';
import type { NodeContext } from '../node-context.ts';
import { broadcast } from './broadcast.ts';
import { measureIndex } from './index-size.ts';

const SHORTEST_INTERVAL = 10;
/** So that a poll over a thousand indices is not a thousand refreshes or merges at once. */
const MAX_INDICES_AT_ONCE = 16;

/**
 * Polls the managed indices until the node stops. Every node runs this, and the one with the least id acts. It only
 * measures, merges and prompts: the master decides, so two nodes that both think it is their turn do no harm.
 */
export async function runLifecycles(node: NodeContext): Promise<void> {
  const { cluster, stopping } = node;
  const busy = new Set<string>();
  while (!stopping.aborted) {
    const interval = intervalOf(cluster.state);
    await cluster.waitFor((state) => intervalOf(state) !== interval, { timeout: interval, signal: stopping });
    if (!cluster.hasMaster || [...cluster.state.nodes.keys()].sort()[0] !== cluster.node.id) continue;
    tendAll(node, [...cluster.state.indices.values()].filter(isManaged), busy);
  }
}

/** Starts on the indices' next steps, and does not wait for them. */
export function tendAll(node: NodeContext, indices: readonly IndexMetadata[], busy = new Set<string>()): void {
  const due = indices.values();
  for (let lane = 0; lane < MAX_INDICES_AT_ONCE; lane++) void tendEach(node, due, busy);
}

/** The lanes of a poll share `due`. An index that an earlier poll is still merging is left to that poll. */
async function tendEach(node: NodeContext, due: Iterable<IndexMetadata>, busy: Set<string>): Promise<void> {
  for (const { name, uuid } of due) {
    if (busy.has(uuid) || node.stopping.aborted) continue;
    busy.add(uuid);
    try {
      await tend(node, name, uuid);
    } catch (err) {
      if (!node.stopping.aborted) node.logger.warn({ err, index: name }, 'could not advance the lifecycle of an index');
    } finally {
      busy.delete(uuid);
    }
  }
}

/** Goes on for as long as the master makes progress with the index. */
async function tend(node: NodeContext, name: string, uuid: string): Promise<void> {
  const { cluster, clock } = node;
  let observed: Observed = {};
  for (;;) {
    const index = cluster.state.indices.get(name);
    if (index?.uuid !== uuid || !isManaged(index) || isStopped(cluster.state)) return;
    const step = nextStep(cluster.state, index, clock.now(), observed);
    const recorded = index.lifecycle?.failure;
    if ((step.type === 'wait' && !recorded) || (step.type === 'fail' && step.reason === recorded?.reason)) return;
    if (step.type === 'measure' || step.type === 'forcemerge') {
      try {
        observed = { ...observed, ...(await runErrand(node, index, step)) };
        continue;
      } catch (error) {
        const { type, reason } = toErrorRecord(error);
        await cluster.submit('advanceLifecycle', { index: name, uuid, observed, failure: { type, reason } });
        return;
      }
    }
    await cluster.submit('advanceLifecycle', { index: name, uuid, observed });
    const after = cluster.state.indices.get(name)?.lifecycle;
    if (after?.phase === index.lifecycle?.phase && after?.action === index.lifecycle?.action) return;
  }
}

async function runErrand(node: NodeContext, index: IndexMetadata, errand: Errand): Promise<Observed> {
  if (errand.type === 'measure') return { size: await measureIndex(node, index) };
  const { successful, failures } = await broadcast(node, [index], forceMergeShard, { maxSegments: errand.maxSegments });
  if (failures.length > 0) throw fromErrorRecord(failures[0].error);
  if (successful >= index.shards.length && indexHealth(node.cluster.state, index.name).status !== 'red')
    return { mergedIn: errand.phase };
  throw new SherdError('unavailable_shards_exception', `some shards of [${index.name}] have no primary to merge`);
}

function intervalOf(state: ClusterState): number {
  const interval = lifecyclePollInterval.get(settingsOf(state));
  return interval < 0 ? interval : Math.max(interval, SHORTEST_INTERVAL);
}
