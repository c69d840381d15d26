import type { Route } from '../route.ts';
import { snapshotPolicyRoutes } from './policies.ts';
import { repositoryRoutes } from './repositories.ts';
import { restoreRoutes } from './restore.ts';
import { snapshotRoutes } from './snapshots.ts';
import { statusRoutes } from './status.ts';

export const backupRoutes: readonly Route[] = [
  ...repositoryRoutes,
  ...snapshotRoutes,
  ...statusRoutes,
  ...restoreRoutes,
  ...snapshotPolicyRoutes,
];
