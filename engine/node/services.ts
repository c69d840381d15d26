import { serveAdministration } from '../coordinator/admin/service.ts';
import type { NodeContext } from '../coordinator/node-context.ts';
import { serveScrolls } from '../coordinator/search/scroll.ts';
import { serveSearch } from '../coordinator/search/shard-service.ts';

/** Each registers its transport actions, or starts its background work, before the node joins. */
export const services: readonly ((node: NodeContext) => void)[] = [
  // Search
  serveSearch,
  serveScrolls,
  // Indices and monitoring
  serveAdministration,
];
