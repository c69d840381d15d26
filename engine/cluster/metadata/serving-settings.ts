import {
  booleanSetting,
  bytesSetting,
  durationSetting,
  integerSetting,
  type Setting,
  setting,
} from '../../base/setting.ts';

// What replication and the coordinator obey. It is declared here because the master, below both, validates it.

export const adaptiveReplicaSelection = booleanSetting(
  'cluster.routing.use_adaptive_replica_selection',
  true,
  'dynamic',
);
export const recoveryBytesPerSecond = bytesSetting('indices.recovery.max_bytes_per_sec', '40mb', 'dynamic');
export const allowPartialResults = booleanSetting('search.default_allow_partial_results', true, 'dynamic');
export const defaultKeepAlive = durationSetting('search.default_keep_alive', '5m', 'dynamic');
export const maxKeepAlive = durationSetting('search.max_keep_alive', '24h', 'dynamic');
export const maxOpenScrollContexts = integerSetting('search.max_open_scroll_context', 500, 'dynamic');
export const maxOpenPitContexts = integerSetting('search.max_open_pit_context', 500, 'dynamic');
export const snapshotMinimumInterval = durationSetting('slm.minimum_interval', '15m', 'dynamic');

/** How long after a read of the changes feed its cursor stays good, and how much log a shard keeps for that at most. */
export const changesRetention = durationSetting('index.changes.retention.period', '1h', 'dynamic');
export const changesRetentionSize = bytesSetting('index.changes.retention.size', '1gb', 'dynamic');

export const NO_PIPELINE = '_none';
export const defaultPipeline = setting('index.default_pipeline', NO_PIPELINE, 'dynamic', String);
export const finalPipeline = setting('index.final_pipeline', NO_PIPELINE, 'dynamic', String);

export const indexSettings: readonly Setting<unknown>[] = [
  defaultPipeline,
  finalPipeline,
  changesRetention,
  changesRetentionSize,
];

export const clusterSettings: readonly Setting<unknown>[] = [
  adaptiveReplicaSelection,
  allowPartialResults,
  defaultKeepAlive,
  maxKeepAlive,
  maxOpenScrollContexts,
  maxOpenPitContexts,
  recoveryBytesPerSecond,
  snapshotMinimumInterval,
];
