import { inspect, isDeepStrictEqual } from 'node:util';
import { sleep } from '../../engine/base/clock.ts';
import { reasonOf, SherdError } from '../../engine/base/errors.ts';
import { callPrimary } from '../../engine/coordinator/primary-call.ts';
import { refreshShard } from '../../engine/replication/actions.ts';
import type { ShardCopy } from '../../engine/shard/copy.ts';
import { filesOf } from '../../engine/shard/manifest.ts';
import { FAULTS, type FaultName, unleash } from './faults.ts';
import { Rules, Violation } from './rules.ts';
import { valueIn, Workload } from './workload.ts';
import { World } from './world.ts';

export interface Plan {
  /** By default, each seed draws its own selection, since a run with all kinds at once seldom goes deep into any. */
  readonly faults?: readonly FaultName[];
  /** Runs before the cluster starts. */
  readonly tamper?: (world: World) => void;
}

export interface Outcome {
  readonly world: World;
  readonly workload: Workload;
  /** Why the run failed. */
  readonly error?: unknown;
}

const CLIENTS = 3;
const FAULT_TIME = 15_000;
/** Longer than any message is late, any request is retried, or the master takes to miss a node. */
const AFTERMATH = 22_000;

/** Runs a cluster through clients and faults, lets it heal, and checks what is left. The same seed gives the same run. */
export async function simulate(seed: number, { faults, tamper }: Plan = {}): Promise<Outcome> {
  const world = new World(seed);
  const rules = new Rules(world);
  const workload = new Workload(world, rules);
  const { random, clock } = world;
  tamper?.(world);
  const run = async (work: Promise<unknown>): Promise<void> => {
    let isDone = false;
    const done = (): boolean => (isDone = true);
    work.then(done, done);
    await clock.until(() => {
      rules.check();
      return isDone;
    }, 600_000);
    await work;
  };
  try {
    await world.start(random.integer(3, 4), {
      'index.number_of_shards': random.pick(['1', '1', '2']),
      'index.number_of_replicas': random.pick(['0', '1', '1', '2', '2']),
      'index.refresh_interval': random.pick(['300ms', '1s', '5s']),
      'index.unassigned.node_left.delayed_timeout': random.pick(['0s', '3s', '1m']),
      'index.allocation.max_retries': '1000',
      'index.merge.policy.segments_per_tier': '3',
      'index.translog.flush_threshold_size': random.pick(['2kb', '256mb']),
    });
    await clock.run(world.throttleRecoveries(random.pick(['20kb', '40mb'])));
    const names = faults ?? (Object.keys(FAULTS) as FaultName[]).filter(() => random.chance(0.5));
    for (let client = 0; client < CLIENTS; client++) void workload.runClient(500);
    await run(unleash(world, names.length > 0 ? names : ['crash'], FAULT_TIME));
    workload.stop();
    await run(sleep(clock, AFTERMATH));
    await world.settle();
    await run(checkEnd(world, workload));
    checkComplaints(world, workload);
    return { world, workload };
  } catch (error) {
    return { world, workload, error };
  }
}

/** No acknowledged write is lost, no deleted document is back, and all copies are equal. */
async function checkEnd(world: World, workload: Workload): Promise<void> {
  const { node } = world.machines[0];
  const ids = [...workload.histories.keys()];
  const failures = workload.failures.length;
  await workload.read(node, ids);
  if (workload.failures.length > failures)
    throw new Violation(`a healed cluster fails: ${workload.failures.at(-1)?.reason}`);
  for (const history of workload.histories.values()) history.check();
  const expected = new Map(
    [...workload.histories].flatMap(([id, { reads }]) => {
      const value = reads.at(-1)?.seen?.value;
      return value === undefined ? [] : [[id, value]];
    }),
  );
  const found = new Map<string, string>();
  for (const shard of world.shards().keys()) {
    await callPrimary(node, refreshShard, { shardId: world.shardId(shard) });
    const [primary, ...replicas] = await Promise.all(world.copiesOf(shard).map(({ copy }) => contentOf(copy, ids)));
    if (replicas.some((replica) => !isDeepStrictEqual(replica, primary))) {
      throw new Violation(`the copies of shard ${shard} differ: ${inspect([primary, ...replicas], { depth: 4 })}`);
    }
    if (primary.count !== primary.values.size) throw new Violation(`shard ${shard} holds a document twice`);
    for (const [id, value] of primary.values) found.set(id, value);
  }
  if (!isDeepStrictEqual(found, expected)) throw new Violation('the segments do not hold what real-time reads give');
}

async function contentOf(copy: ShardCopy, ids: readonly string[]) {
  const { count } = copy.stats().docs;
  const [files, lineage] = [filesOf(copy.manifest), copy.lineage()];
  const results = await copy.getVisible(ids.map((id) => ({ id })));
  const values = new Map(
    results.flatMap((result, at) => (!result.error && result.found ? [[ids[at], valueIn(result)]] : [])),
  );
  return { count, files, lineage, values };
}

/** Faults explain a refusal, or an error of the disk. They explain neither corruption nor a programming error. */
function checkComplaints({ complaints }: World, { failures }: Workload): void {
  for (const { message, err } of complaints) {
    const isExplained = err instanceof SherdError ? err.status !== 500 : err === undefined;
    if (isExplained || /EIO|ENOSPC|not on this node/.test(reasonOf(err))) continue;
    throw new Violation(`${message}: ${reasonOf(err)}`, { cause: err });
  }
  const unexplained = failures.find(({ status, reason }) => ![429, 503].includes(status) && !/EIO|ENOSPC/.test(reason));
  if (unexplained) throw new Violation(`a client was told: ${unexplained.reason}`);
}
