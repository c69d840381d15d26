import { adminRoutes } from './admin/routes.ts';
import { allocationExplainRoutes } from './allocation/explain.ts';
import { healthRoutes } from './allocation/health.ts';
import { rerouteRoutes } from './allocation/reroute.ts';
import { analyzeRoutes } from './analyze.ts';
import { catRoutes } from './cat/routes.ts';
import { changesRoutes } from './changes.ts';
import { bulkRoutes } from './documents/bulk.ts';
import { getRoutes } from './documents/get.ts';
import { writeRoutes } from './documents/write.ts';
import { infoRoutes } from './info.ts';
import { pipelineRoutes } from './ingest/pipelines.ts';
import { simulateRoutes } from './ingest/simulate.ts';
import { monitoringRoutes } from './monitoring/routes.ts';
import { byQueryRoutes } from './reindex/by-query.ts';
import { liveReindexRoutes } from './reindex/live.ts';
import { reindexRoutes } from './reindex/reindex.ts';
import { rankEvalRoutes } from './relevance/rank-eval.ts';
import { searchTemplateRoutes } from './relevance/search-templates.ts';
import { trainedModelRoutes } from './relevance/trained-models.ts';
import type { Route } from './route.ts';
import { asyncSearchRoutes } from './search/async-search.ts';
import { explainRoutes } from './search/explain.ts';
import { fieldCapsRoutes } from './search/field-caps.ts';
import { multiSearchRoutes } from './search/multi-search.ts';
import { pagingRoutes } from './search/paging.ts';
import { remoteRoutes } from './search/remote.ts';
import { searchRoutes } from './search/search.ts';
import { termVectorRoutes } from './search/term-vectors.ts';
import { apiKeyRoutes } from './security/api-keys.ts';
import { guarded } from './security/privileges.ts';
import { backupRoutes } from './snapshots/routes.ts';
import { taskRoutes } from './tasks.ts';

/** Every route, by API family. What each needs of an API key is stated in security/privileges.ts. */
export const routes: readonly Route[] = [
  ...infoRoutes,
  ...healthRoutes,
  ...allocationExplainRoutes,
  ...rerouteRoutes,
  ...writeRoutes,
  ...bulkRoutes,
  ...getRoutes,
  ...searchRoutes,
  ...multiSearchRoutes,
  ...searchTemplateRoutes,
  ...rankEvalRoutes,
  ...trainedModelRoutes,
  ...pagingRoutes,
  ...remoteRoutes,
  ...adminRoutes,
  ...catRoutes,
  ...asyncSearchRoutes,
  ...explainRoutes,
  ...fieldCapsRoutes,
  ...termVectorRoutes,
  ...taskRoutes,
  ...changesRoutes,
  ...reindexRoutes,
  ...byQueryRoutes,
  ...liveReindexRoutes,
  ...analyzeRoutes,
  ...backupRoutes,
  ...pipelineRoutes,
  ...simulateRoutes,
  ...apiKeyRoutes,
  ...monitoringRoutes,
].flatMap(guarded);
