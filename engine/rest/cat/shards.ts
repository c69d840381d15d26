import { hostOf } from '../../cluster/metadata/node-selection.ts';
import { EVERY_STATE, type IndexSelection } from '../../cluster/metadata/resolve.ts';
import type { ClusterNode } from '../../cluster/state.ts';
import { type SurveyedCopy, surveyCopies } from '../../coordinator/admin/copy-survey.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import { openCopies, segmentJson } from '../admin/index-stats.ts';
import { parseMetadataRead, selectedIndices } from '../admin/master-requests.ts';
import { movePartner } from '../admin/routing-json.ts';
import { activityColumns } from './activity.ts';
import { type Column, catRoute, column, extraColumn } from './table.ts';

interface Row extends SurveyedCopy {
  readonly node: ClusterNode | undefined;
  readonly movingTo: ClusterNode | undefined;
}

interface SegmentRow extends Row {
  readonly segment: ReturnType<typeof segmentJson>;
}

const PLACE: readonly Column<Row>[] = [
  column('index,i,idx', 'text', 'index name', ({ index }) => index.name),
  column('shard,s,sh', 'count', 'shard number', ({ shardId }) => shardId.shard),
  column('prirep,p,pr,primaryOrReplica', 'text', 'p for a primary, r for a replica', ({ copy }) =>
    copy.primary ? 'p' : 'r',
  ),
];

const NODE: readonly Column<Row>[] = [
  column('ip', 'text', 'address of its node', ({ node }) => node && hostOf(node.httpAddress)),
  extraColumn('id', 'text', 'id of its node', ({ node }) => node?.id),
];

const SHARD_COLUMNS: readonly Column<Row>[] = [
  ...PLACE,
  column('state,st', 'text', 'state of the copy', ({ copy }) => copy.state.toUpperCase()),
  column('docs,d,dc', 'count', 'searchable documents', ({ figures }) => figures?.stats?.docs.count),
  column('store,sto', 'bytes', 'size of its segments', ({ figures }) => figures?.stats?.storeBytes),
  column('dataset', 'bytes', 'size of its segments', ({ figures }) => figures?.stats?.storeBytes),
  ...NODE,
  column('node,n', 'text', 'name of its node, and where it is moving', ({ node, movingTo: to }) =>
    to ? `${node?.name} -> ${hostOf(to.httpAddress)} ${to.id} ${to.name}` : node?.name,
  ),
  extraColumn('unassigned.reason,ur', 'text', 'why it became unassigned', ({ copy }) => copy.unassigned?.reason),
  extraColumn(
    'unassigned.at,ua',
    'text',
    'when it became unassigned',
    ({ copy }) => copy.unassigned && new Date(copy.unassigned.at).toISOString(),
  ),
  extraColumn('unassigned.details,ud', 'text', 'what went wrong', ({ copy }) => copy.unassigned?.details),
  extraColumn(
    'seq_no.max,sqm,maxSeqNo',
    'count',
    'last sequence number in its log',
    ({ figures }) => figures?.stats?.lastSeqNo,
  ),
  ...activityColumns<Row>((row) => openCopies([row])),
];

const SEGMENT_COLUMNS: readonly Column<SegmentRow>[] = [
  ...PLACE,
  ...NODE,
  column('segment,seg', 'text', 'segment name', ({ segment }) => segment.name),
  column(
    'generation,g,gen',
    'count',
    'rises with each segment that a primary writes',
    ({ segment }) => segment.generation,
  ),
  column('docs.count,dc,docsCount', 'count', 'live documents', ({ segment }) => segment.num_docs),
  column('docs.deleted,dd,docsDeleted', 'count', 'deleted documents', ({ segment }) => segment.deleted_docs),
  column('size,si', 'bytes', 'size on disk', ({ segment }) => segment.size_in_bytes),
  column('size.memory,sm,sizeMemory', 'count', 'always 0, as segments are read through the block cache', () => 0),
  column('committed,ic,isCommitted', 'text', 'whether it has been flushed', ({ segment }) => segment.committed),
  column('searchable,is,isSearchable', 'text', 'whether searches see it', ({ segment }) => segment.search),
  column('version,v,ver', 'text', 'version of its format', ({ segment }) => segment.version),
  column('compound,ico,isCompound', 'text', 'whether it is one file', ({ segment }) => segment.compound),
];

export const catShards = catRoute<Row>(['/_cat/shards', '/_cat/shards/{index}'], (request) => {
  const selection = parseMetadataRead(request, { expandWildcards: EVERY_STATE });
  return { columns: SHARD_COLUMNS, rows: (node) => copyRows(node, selection, false) };
});

export const catSegments = catRoute<SegmentRow>(['/_cat/segments', '/_cat/segments/{index}'], (request) => {
  const selection = parseMetadataRead(request, { forbidClosed: true });
  return {
    columns: SEGMENT_COLUMNS,
    async rows(node) {
      const rows = await copyRows(node, selection, true);
      return rows.flatMap(
        (row) => row.figures?.segments?.map((segment) => ({ ...row, segment: segmentJson(segment) })) ?? [],
      );
    },
  };
});

/** A move is one row, its source's. */
async function copyRows(context: NodeContext, selection: IndexSelection, segments: boolean): Promise<Row[]> {
  const { nodes } = context.cluster.state;
  const nodeOf = (id: string | undefined): ClusterNode | undefined => (id === undefined ? undefined : nodes.get(id));
  const copies = await surveyCopies(context, selectedIndices(context, selection), segments);
  return copies
    .filter(({ copy }) => copy.replaces === undefined)
    .map((row) => ({
      ...row,
      node: nodeOf(row.copy.node),
      movingTo: nodeOf(movePartner(row.siblings, row.copy)?.node),
    }));
}
