import { exactCount, topTen } from '../searches.ts';
import { aggregations } from './aggregations.ts';
import { disk } from './disk.ts';
import { highlighting } from './highlighting.ts';
import { indexing } from './indexing.ts';
import { queryClasses } from './query-classes.ts';
import type { Row } from './row.ts';
import { sorting } from './sorting.ts';
import { tenants } from './tenants.ts';
import { throughput } from './throughput.ts';

/** In the order in which they run. `disk` merges the index, so it follows the searches. */
export const ROWS = new Map<string, Row>([
  ['indexing', indexing],
  ['top10', queryClasses('Top 10', topTen)],
  ['count', queryClasses('Exact count', exactCount)],
  ['sorting', sorting],
  ['aggregations', aggregations],
  ['highlighting', highlighting],
  ['throughput', throughput],
  ['tenants', tenants],
  ['disk', disk],
]);
