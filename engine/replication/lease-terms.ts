import { sleep } from '../base/clock.ts';
import type { Settings } from '../base/setting.ts';
import { changesRetention, changesRetentionSize } from '../cluster/metadata/serving-settings.ts';
import { isFilling, type ReindexJob } from '../cluster/reindex/job.ts';
import type { ClusterState } from '../cluster/state.ts';
import type { Leases } from '../shard/copy.ts';
import type { Leadership } from './follower.ts';

/*
 * A holder's name says when its lease ends, so that any primary can end it, whatever became of whoever took it:
 *   changes/TIME       at that time; readers of the feed share it
 *   reindex/VERSION/ID when the job that first appeared in that state no longer follows the log
 */

/** The feed's readers share a few leases, rather than each renewing its own. */
const FEED_LEASES = 4;
const EXPIRY_INTERVAL = 1_000;

export function feedHolder(settings: Settings, now: number): string {
  const retention = Math.max(changesRetention.get(settings), FEED_LEASES);
  const step = Math.floor(retention / FEED_LEASES);
  return `changes/${Math.ceil((now + retention) / step) * step}`;
}

export function isFeedHolder(holder: string): boolean {
  return holder.startsWith('changes/');
}

export function jobHolder({ createdIn, id }: ReindexJob): string {
  return `reindex/${createdIn}/${id}`;
}

function canExpire(holder: string): boolean {
  return /^(changes|reindex)\//.test(holder);
}

interface Circumstances {
  readonly state: ClusterState;
  readonly settings: Settings;
  readonly now: number;
  readonly logBytes: number;
}

function expiredHolders(leases: Leases, { state, settings, now, logBytes }: Circumstances): string[] {
  const following = new Set(state.reindexJobs.values().filter(isFilling).map(jobHolder));
  const limit = changesRetentionSize.get(settings);
  const oldest = Math.min(...leases.values());
  return [...leases.keys()].filter((holder) => {
    const [kind, number] = holder.split('/');
    if (kind === 'reindex') return state.version >= Number(number) && !following.has(holder);
    const isTooLarge = limit >= 0 && logBytes > limit && leases.get(holder) === oldest;
    return kind === 'changes' && (Number(number) <= now || isTooLarge);
  });
}

/** Ends leases as they expire, for as long as the primary has any that can. */
export async function expireLeases(leader: Leadership, end: (holder: string) => Promise<unknown>): Promise<void> {
  const { node, shardId, copy, signal } = leader;
  while (copy.leases.keys().some(canExpire)) {
    await sleep(node.clock, EXPIRY_INTERVAL, signal);
    if (signal.aborted) return;
    const { state } = node.cluster;
    const settings = state.indices.get(shardId.index)?.settings ?? {};
    const circumstances = { state, settings, now: node.clock.now(), logBytes: copy.stats().log.bytes };
    // One that fails is tried again on the next round.
    await Promise.allSettled(expiredHolders(copy.leases, circumstances).map(end));
  }
}
