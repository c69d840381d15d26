import { bytesSetting, choiceSetting, durationSetting, integerSetting } from '../base/setting.ts';

export const refreshInterval = durationSetting('index.refresh_interval', '1s', 'dynamic');
export const maxRefreshListeners = integerSetting('index.max_refresh_listeners', 1000, 'dynamic');
export const gcDeletes = durationSetting('index.gc_deletes', '60s', 'dynamic');
export const codec = choiceSetting('index.codec', 'default', 'static', ['default', 'best_compression']);
export type Codec = ReturnType<typeof codec.get>;

export const checkOnStartup = choiceSetting('index.shard.check_on_startup', 'false', 'static', ['false', 'checksum']);

export const durability = choiceSetting('index.translog.durability', 'request', 'dynamic', ['request', 'async']);
export const syncInterval = durationSetting('index.translog.sync_interval', '5s', 'dynamic');
export const flushThresholdSize = bytesSetting('index.translog.flush_threshold_size', '256mb', 'dynamic');
export const flushThresholdAge = durationSetting('index.translog.flush_threshold_age', '1m', 'dynamic');

export const segmentsPerTier = integerSetting('index.merge.policy.segments_per_tier', 10, 'dynamic', { min: 2 });
export const floorSegment = bytesSetting('index.merge.policy.floor_segment', '2mb', 'dynamic');
export const maxMergedSegment = bytesSetting('index.merge.policy.max_merged_segment', '2gb', 'dynamic');
export const deletesAllowed = integerSetting('index.merge.policy.deletes_pct_allowed', 20, 'dynamic', {
  min: 5,
  max: 50,
});
export const expungeDeletesAllowed = integerSetting('index.merge.policy.expunge_deletes_allowed', 10, 'dynamic', {
  max: 100,
});

/** Ceilings on a shard's concurrent merges. It runs one at a time, which keeps within any of them. */
const mergeCeilings = ['max_thread_count', 'max_merge_count'].map((name) =>
  integerSetting(`index.merge.scheduler.${name}`, 1, 'dynamic', { min: 1 }),
);

export const indexSettings = [
  refreshInterval,
  maxRefreshListeners,
  gcDeletes,
  codec,
  checkOnStartup,
  durability,
  syncInterval,
  flushThresholdSize,
  flushThresholdAge,
  segmentsPerTier,
  floorSegment,
  maxMergedSegment,
  deletesAllowed,
  expungeDeletesAllowed,
  ...mergeCeilings,
];
