import type { JsonObject } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { parseDuration } from '../../base/units.ts';
import { readSnapshotConfig } from './config.ts';
import type { SnapshotConfig, StoredSnapshotPolicy } from './entries.ts';
import { parseSchedule, type Schedule } from './schedule.ts';

export interface Retention {
  readonly expireAfter?: number;
  readonly minCount?: number;
  readonly maxCount?: number;
}

export interface SnapshotPolicy {
  /** It may hold date math. Each snapshot adds a random suffix. */
  readonly name: string;
  readonly repository: string;
  readonly schedule: Schedule;
  readonly config: SnapshotConfig;
  readonly retention: Retention;
}

const parsed = new WeakMap<JsonObject, SnapshotPolicy>();

export function parseSnapshotPolicy(definition: JsonObject): SnapshotPolicy {
  return parsed.getOrInsertComputed(definition, () => {
    const reader = new ObjectReader(definition, 'snapshot_lifecycle', 'x_content_parse_exception');
    const child = (key: string): ObjectReader => reader.child(key) ?? new ObjectReader({}, key);
    const policy = {
      name: reader.string('name') ?? reader.missing('name'),
      repository: reader.string('repository') ?? reader.missing('repository'),
      schedule: parseSchedule(reader.string('schedule') ?? reader.missing('schedule')),
      config: readSnapshotConfig(child('config')),
      retention: readRetention(child('retention')),
    };
    reader.finish();
    return policy;
  });
}

export function nextRunOf({ definition, scheduledFrom }: StoredSnapshotPolicy): number {
  return parseSnapshotPolicy(definition).schedule(scheduledFrom);
}

/**
 * Those of a policy's snapshots, given oldest first, that its retention lets go. Only whole ones count towards the
 * limits, so a run of failures never pushes out a good snapshot.
 */
export function expiredSnapshots<Snapshot extends { readonly state: string; readonly startedAt: number }>(
  snapshots: readonly Snapshot[],
  { expireAfter, minCount = 0, maxCount }: Retention,
  now: number,
): Snapshot[] {
  if (expireAfter === undefined && maxCount === undefined) return [];
  let newerWhole = 0;
  return snapshots.toReversed().filter(({ state, startedAt }) => {
    const isOld = expireAfter !== undefined && now - startedAt > expireAfter;
    if (state !== 'SUCCESS') return expireAfter === undefined ? newerWhole > 0 : isOld;
    newerWhole++;
    return newerWhole > (maxCount ?? Number.POSITIVE_INFINITY) || (isOld && newerWhole > minCount);
  });
}

function readRetention(reader: ObjectReader): Retention {
  const age = reader.string('expire_after');
  const expireAfter = age === undefined ? undefined : parseDuration(age, 'expire_after');
  const [minCount, maxCount] = [reader.integer('min_count'), reader.integer('max_count')];
  reader.finish();
  if ([expireAfter, minCount, maxCount].some((limit) => limit !== undefined && limit <= 0)) {
    throw reader.error('[expire_after], [min_count] and [max_count] must be positive');
  }
  if (minCount && maxCount && minCount > maxCount) throw reader.error('[min_count] cannot be larger than [max_count]');
  return { expireAfter, minCount, maxCount };
}
