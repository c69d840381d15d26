import { booleanSetting, bytesSetting, type Setting } from '../../base/setting.ts';

// What replication and the coordinator obey. It is declared here because the master, below both, validates it.

export const adaptiveReplicaSelection = booleanSetting(
  'cluster.routing.use_adaptive_replica_selection',
  true,
  'dynamic',
);
export const recoveryBytesPerSecond = bytesSetting('indices.recovery.max_bytes_per_sec', '40mb', 'dynamic');

export const indexSettings: readonly Setting<unknown>[] = [];

export const clusterSettings: readonly Setting<unknown>[] = [adaptiveReplicaSelection, recoveryBytesPerSecond];
