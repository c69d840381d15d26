import { exactCount, topTen } from '../searches.ts';
import { aggregations } from './aggregations.ts';
import { disk } from './disk.ts';
import { growth, idleShards, smallMemory } from './growth.ts';
import { highlighting } from './highlighting.ts';
import { indexing } from './indexing.ts';
import { memory } from './memory.ts';
import { heartbeats, overload } from './overload.ts';
import { queryClasses } from './query-classes.ts';
import { replication } from './replication.ts';
import { restart } from './restart.ts';
import type { Row } from './row.ts';
import { sorting } from './sorting.ts';
import { tenants } from './tenants.ts';
import { throughput } from './throughput.ts';

/**
 * In the order in which they run. `disk` merges the indices, so it follows the searches. The five after it start nodes
 * of their own, while the engines come to rest for `memory`; the last two restart them.
 */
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
  ['growth', growth],
  ['idle-shards', idleShards],
  ['replication', replication],
  ['overload', overload],
  ['heartbeats', heartbeats],
  ['memory', memory],
  ['restart', restart],
  ['small-memory', smallMemory],
]);
