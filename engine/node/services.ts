import { serveAdministration } from '../coordinator/admin/service.ts';
import type { NodeContext } from '../coordinator/node-context.ts';
import { serveLiveReindexes } from '../coordinator/reindex/live/runner.ts';
import { serveAsyncSearches } from '../coordinator/search/async-search.ts';
import { serveScrolls } from '../coordinator/search/scroll.ts';
import { serveSearch } from '../coordinator/search/shard-service.ts';
import { serveSnapshots } from '../coordinator/snapshots/service.ts';
import { serveTasks } from '../coordinator/tasks/task-service.ts';

/** Each registers its transport actions, or starts its background work, before the node joins. */
export const services: readonly ((node: NodeContext) => void)[] = [
  serveSearch,
  serveScrolls,
  serveAdministration,
  serveAsyncSearches,
  serveTasks,
  serveLiveReindexes,
  serveSnapshots,
];
