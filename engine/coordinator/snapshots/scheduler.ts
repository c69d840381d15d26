import { sleep } from '../../base/clock.ts';
import { nextRunOf } from '../../cluster/snapshots/policy.ts';
import type { NodeContext } from '../node-context.ts';
import { isStandIn, runnerOf } from './runner.ts';

/** The wall clock may jump, so a long wait is taken in steps. */
const LONGEST_WAIT = 60_000;
const RETRY_DELAY = 1000;

/** Tells the master of each snapshot policy whose time has come, until the node stops. With no policy it sets no timer. */
export async function runSnapshotSchedules(node: NodeContext): Promise<void> {
  const { cluster, clock, logger, stopping } = node;
  while (!stopping.aborted) {
    const { snapshotPolicies, nodes } = cluster.state;
    try {
      const runs = isStandIn(node)
        ? Array.from(snapshotPolicies, ([id, policy]) => ({ id, due: nextRunOf(policy) }))
        : [];
      const [next] = runs.sort((left, right) => left.due - right.due);
      if (next && next.due <= clock.now()) {
        await cluster.submit('triggerSnapshotPolicy', { ...next, runner: runnerOf(node) });
        continue;
      }
      const timeout = next ? Math.min(Math.max(next.due - clock.now(), 0), LONGEST_WAIT) : -1;
      await cluster.waitFor((state) => state.snapshotPolicies !== snapshotPolicies || state.nodes !== nodes, {
        timeout,
        signal: stopping,
      });
    } catch (err) {
      if (!stopping.aborted) logger.warn({ err }, 'could not start a scheduled snapshot');
      await sleep(clock, RETRY_DELAY, stopping);
    }
  }
}
