import { RestReply, type Route, route } from '../route.ts';
import { catAdvice } from './advice.ts';
import { catAllocation } from './allocation.ts';
import { catCount, catHealth } from './cluster.ts';
import { catIndices } from './indices.ts';
import { catAliases, catTemplates } from './metadata.ts';
import { catNodeAttributes, catNodes } from './nodes.ts';
import { catRecovery } from './recovery.ts';
import { catSegments, catShards } from './shards.ts';
import { catRepositories, catSnapshots } from './snapshots.ts';
import { catTasks } from './tasks.ts';

const TABLES: readonly Route[] = [
  catAdvice,
  catAliases,
  catAllocation,
  catCount,
  catHealth,
  catIndices,
  catNodeAttributes,
  catNodes,
  catRecovery,
  catRepositories,
  catSegments,
  catShards,
  catSnapshots,
  catTasks,
  catTemplates,
];

export const catRoutes: readonly Route[] = [
  ...TABLES,
  route(
    ['GET'],
    ['/_cat'],
    () => () => new RestReply(200, { text: `=^.^=\n${TABLES.flatMap(({ paths }) => paths).join('\n')}\n` }),
  ),
];
