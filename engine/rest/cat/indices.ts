import { HEALTH_STATUSES, type HealthStatus, indexHealth } from '../../cluster/health.ts';
import { OPEN_AND_CLOSED } from '../../cluster/metadata/resolve.ts';
import { creationDate } from '../../cluster/metadata/settings.ts';
import { numberOfReplicas } from '../../cluster/settings.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import { surveyCopies } from '../../coordinator/admin/copy-survey.ts';
import { openCopies } from '../admin/index-stats.ts';
import { parseMetadataRead, selectedIndices } from '../admin/master-requests.ts';
import { type OpenCopy, STAT_SECTIONS } from '../admin/stat-sections.ts';
import { activityColumns, figureOf } from './activity.ts';
import { type Column, catRoute, column, extraColumn } from './table.ts';

interface Row {
  readonly index: IndexMetadata;
  readonly health: HealthStatus;
  readonly copies: readonly OpenCopy[];
  readonly primaries: readonly OpenCopy[];
}

const { docs, store } = STAT_SECTIONS;

const COLUMNS: readonly Column<Row>[] = [
  column('health,h', 'text', 'green, yellow or red', ({ health }) => health),
  column('status,s', 'text', 'open or close', ({ index }) => index.state),
  column('index,i,idx', 'text', 'index name', ({ index }) => index.name),
  column('uuid,id', 'text', 'index uuid', ({ index }) => index.uuid),
  column('pri,p,shards.primary,shardsPrimary', 'count', 'primary shards', ({ index }) => index.shards.length),
  column('rep,r,shards.replica,shardsReplica', 'count', 'replicas of each shard', ({ index }) =>
    numberOfReplicas.get(index.settings),
  ),
  column('docs.count,dc,docsCount', 'count', 'searchable documents', ({ primaries }) =>
    figureOf(primaries, docs.count),
  ),
  column('docs.deleted,dd,docsDeleted', 'count', 'deleted documents not yet merged away', ({ primaries }) =>
    figureOf(primaries, docs.deleted),
  ),
  extraColumn('creation.date,cd', 'count', 'when it was made, in epoch milliseconds', ({ index }) =>
    creationDate.get(index.settings),
  ),
  extraColumn('creation.date.string,cds', 'text', 'when it was made', ({ index }) =>
    new Date(creationDate.get(index.settings)).toISOString(),
  ),
  column('store.size,ss,storeSize', 'bytes', 'size of all copies', ({ copies }) =>
    figureOf(copies, store.size_in_bytes),
  ),
  column('pri.store.size', 'bytes', 'size of the primaries', ({ primaries }) =>
    figureOf(primaries, store.size_in_bytes),
  ),
  extraColumn('dataset.size', 'bytes', 'size of the primaries', ({ primaries }) =>
    figureOf(primaries, store.size_in_bytes),
  ),
  ...activityColumns<Row>(({ copies }) => copies),
  ...activityColumns<Row>(({ primaries }) => primaries).map((own) => ({
    ...own,
    names: [`pri.${own.names[0]}`],
    description: `${own.description}, on primaries`,
  })),
];

export const catIndices = catRoute<Row>(['/_cat/indices', '/_cat/indices/{index}'], (request) => {
  const selection = parseMetadataRead(request, { expandWildcards: OPEN_AND_CLOSED });
  const wanted = request.choice('health', HEALTH_STATUSES);
  // With `pri`, a figure that `h` names is followed by the primaries' share of it.
  const companion = request.boolean('pri') ? (name: string) => `pri.${name}` : undefined;
  return {
    columns: COLUMNS,
    companion,
    async rows(node) {
      const { state } = node.cluster;
      const indices = selectedIndices(node, selection).filter(
        ({ name }) => !wanted || indexHealth(state, name).status === wanted,
      );
      const surveyed = await surveyCopies(
        node,
        indices.filter((index) => index.state === 'open'),
      );
      const byIndex = Map.groupBy(openCopies(surveyed), ({ shardId }) => shardId.uuid);
      return indices.map((index) => {
        const copies = byIndex.get(index.uuid) ?? [];
        return {
          index,
          health: indexHealth(state, index.name).status,
          copies,
          primaries: copies.filter(({ primary }) => primary),
        };
      });
    },
  };
});
