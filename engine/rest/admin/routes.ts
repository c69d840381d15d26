import type { Route } from '../route.ts';
import { adviceRoutes } from './advice.ts';
import { aliasRoutes } from './aliases.ts';
import { clusterStateRoutes } from './cluster-state.ts';
import { dataStreamRoutes } from './data-streams.ts';
import { indexStatsRoutes } from './index-stats.ts';
import { indexRoutes } from './indices.ts';
import { lifecycleRoutes } from './lifecycle.ts';
import { maintenanceRoutes } from './maintenance.ts';
import { mappingRoutes } from './mappings.ts';
import { nodeRoutes } from './nodes.ts';
import { recoveryRoutes } from './recovery.ts';
import { resizeRoutes } from './resize.ts';
import { resolveIndexRoutes } from './resolve-index.ts';
import { rolloverRoutes } from './rollover.ts';
import { scriptRoutes } from './scripts.ts';
import { searchShardsRoutes } from './search-shards.ts';
import { settingsRoutes } from './settings.ts';
import { templateRoutes } from './templates.ts';

export const adminRoutes: readonly Route[] = [
  ...indexRoutes,
  ...settingsRoutes,
  ...mappingRoutes,
  ...aliasRoutes,
  ...resolveIndexRoutes,
  ...maintenanceRoutes,
  ...templateRoutes,
  ...dataStreamRoutes,
  ...rolloverRoutes,
  ...resizeRoutes,
  ...lifecycleRoutes,
  ...scriptRoutes,
  ...clusterStateRoutes,
  ...searchShardsRoutes,
  ...indexStatsRoutes,
  ...recoveryRoutes,
  ...nodeRoutes,
  ...adviceRoutes,
];
