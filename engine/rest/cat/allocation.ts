import { placedCopies } from '../../cluster/placed-copies.ts';
import { acceptLocalRead } from '../admin/master-requests.ts';
import { percentOf } from '../admin/nodes.ts';
import { isOpenCopy, STAT_SECTIONS, total } from '../admin/stat-sections.ts';
import { diskUsed, host, measured, nodeRows, type Row, roles } from './node-rows.ts';
import { type Column, catRoute, column } from './table.ts';

const ALLOCATION_COLUMNS: readonly Column<Row>[] = [
  column('shards,s', 'count', 'shard copies', ({ shards }) => shards),
  column(
    'disk.indices,di,diskIndices',
    'bytes',
    'size of their segments',
    measured(({ copies }) => total(copies.filter(isOpenCopy), STAT_SECTIONS.store.size_in_bytes)),
  ),
  column('disk.used,du,diskUsed', 'bytes', 'disk space in use', measured(diskUsed)),
  column(
    'disk.avail,da,diskAvail',
    'bytes',
    'disk space left',
    measured(({ disk }) => disk.availableBytes),
  ),
  column(
    'disk.total,dt,diskTotal',
    'bytes',
    'size of the disk',
    measured(({ disk }) => disk.totalBytes),
  ),
  column(
    'disk.percent,dp,diskPercent',
    'count',
    'share of the disk in use',
    measured((figures) => percentOf(diskUsed(figures), figures.disk.totalBytes)),
  ),
  column('host,h', 'text', 'host', host),
  column('ip', 'text', 'address', host),
  column('node,n', 'text', 'node name', ({ node }) => node?.name ?? 'UNASSIGNED'),
  column('node.role,r,role,nodeRole', 'text', 'tiers', roles),
];

export const catAllocation = catRoute<Row>(['/_cat/allocation', '/_cat/allocation/{nodes}'], (request) => {
  const filters = request.list('nodes');
  acceptLocalRead(request);
  return {
    columns: ALLOCATION_COLUMNS,
    async rows(context) {
      const { state } = context.cluster;
      const byNode = Map.groupBy(placedCopies(state), ({ copy }) => copy.node);
      const rows = (await nodeRows(context, filters)).map((row) => ({
        ...row,
        shards: byNode.get(row.node?.id)?.length ?? 0,
      }));
      const unassigned = byNode.get(undefined);
      return unassigned ? [...rows, { shards: unassigned.length }] : rows;
    },
  };
});
