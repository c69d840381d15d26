import type { Primary } from '../shard/copy.ts';
import type { Leadership } from './follower.ts';
import type { WriteGate } from './write-gate.ts';

const LONGEST_HOLD = 2_000;

/**
 * Rule 8: passes the primary's role to the in-sync target of its move. The writes that were held are refused with a
 * retryable error once the term is over, and so reach the new primary.
 *
 * The hold only spares writes being cut off half way; safety rests on the term, as in any failover. It can therefore be
 * lifted when the master is slow, while the outcome is still unknown.
 */
export async function handOver(leader: Leadership, primary: Primary, gate: WriteGate, targetId: string): Promise<void> {
  const { node, shardId, term: primaryTerm } = leader;
  // What the target already shows, it need not replay while writes wait.
  await primary.refresh();
  const release = gate.hold();
  const limit = node.clock.after(LONGEST_HOLD, release);
  try {
    await gate.drained();
    await node.cluster.submit('handOverPrimary', { shardId, primaryTerm, copyId: targetId });
  } finally {
    limit.cancel();
    release();
  }
}
