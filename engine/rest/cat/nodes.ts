import { ELASTICSEARCH_VERSION } from '../../base/version.ts';
import { portOf, selectNodes } from '../../cluster/metadata/node-selection.ts';
import type { NodeFigures } from '../../coordinator/admin/node-figures.ts';
import { acceptLocalRead } from '../admin/master-requests.ts';
import { percentOf } from '../admin/nodes.ts';
import { isOpenCopy } from '../admin/stat-sections.ts';
import { activityColumns } from './activity.ts';
import { diskUsed, host, measured, nodeRows, type Row, roles } from './node-rows.ts';
import { type Column, catRoute, column, extraColumn } from './table.ts';

const memoryUsed = ({ memory }: NodeFigures): number => memory.total - memory.free;

function identityColumns(fullId: boolean): Column<Row>[] {
  return [
    extraColumn('id,nodeId', 'text', 'node id', ({ node }) => (fullId ? node?.id : node?.id.slice(0, 4))),
    extraColumn('pid,p', 'text', 'process id', ({ node }) => node?.processId),
  ];
}

const PORT = extraColumn<Row>('port,po', 'text', 'transport port', ({ node }) => node && portOf(node.address));

const NODE_COLUMNS: readonly Column<Row>[] = [
  column('ip,i', 'text', 'address', host),
  PORT,
  extraColumn('http_address,http', 'text', 'HTTP address', ({ node }) => node?.httpAddress),
  extraColumn('version,v', 'text', 'version of the Elasticsearch API', () => ELASTICSEARCH_VERSION),
  extraColumn(
    'sherd_version',
    'text',
    'version of Sherd',
    measured(({ versions }) => versions.sherd),
  ),
  extraColumn(
    'disk.total,dt,diskTotal',
    'bytes',
    'size of the disk',
    measured(({ disk }) => disk.totalBytes),
  ),
  extraColumn('disk.used,du,diskUsed', 'bytes', 'disk space in use', measured(diskUsed)),
  extraColumn(
    'disk.avail,d,da,disk,diskAvail',
    'bytes',
    'disk space left',
    measured(({ disk }) => disk.availableBytes),
  ),
  extraColumn(
    'disk.used_percent,dup,diskUsedPercent',
    'decimal',
    'share of the disk in use',
    measured((figures) => (100 * diskUsed(figures)) / figures.disk.totalBytes),
  ),
  extraColumn(
    'heap.current,hc,heapCurrent',
    'bytes',
    "main thread's heap in use",
    measured(({ memory }) => memory.heapUsed),
  ),
  column(
    'heap.percent,hp,heapPercent',
    'count',
    "share of the main thread's heap in use",
    measured(({ memory }) => percentOf(memory.heapUsed, memory.heapLimit)),
  ),
  extraColumn(
    'heap.max,hm,heapMax',
    'bytes',
    "limit of the main thread's heap",
    measured(({ memory }) => memory.heapLimit),
  ),
  extraColumn('ram.current,rc,ramCurrent', 'bytes', 'memory in use', measured(memoryUsed)),
  column(
    'ram.percent,rp,ramPercent',
    'count',
    'share of memory in use',
    measured((figures) => percentOf(memoryUsed(figures), figures.memory.total)),
  ),
  extraColumn(
    'ram.max,rm,ramMax',
    'bytes',
    'memory of the machine or container',
    measured(({ memory }) => memory.total),
  ),
  extraColumn(
    'ram.resident,rss',
    'bytes',
    'resident memory of the process',
    measured(({ memory }) => memory.resident),
  ),
  column(
    'cpu',
    'count',
    "the process's share of the processors since it started",
    measured(({ cpuTime, uptime, os }) => percentOf(cpuTime, uptime * os.processors)),
  ),
  column(
    'load_1m,l',
    'decimal',
    'load average over 1 minute',
    measured(({ loadAverage }) => loadAverage[0]),
  ),
  column(
    'load_5m',
    'decimal',
    'load average over 5 minutes',
    measured(({ loadAverage }) => loadAverage[1]),
  ),
  column(
    'load_15m',
    'decimal',
    'load average over 15 minutes',
    measured(({ loadAverage }) => loadAverage[2]),
  ),
  extraColumn(
    'uptime,u',
    'time',
    'time since the process started',
    measured(({ uptime }) => uptime),
  ),
  column('node.role,r,role,nodeRole', 'text', 'tiers: c cold, f frozen, h hot, s content, w warm', roles),
  column('master,m', 'text', 'always -, as the master is not a node', () => '-'),
  column('name,n', 'text', 'node name', ({ node }) => node?.name),
  ...activityColumns<Row>(({ figures }) => figures?.copies.filter(isOpenCopy) ?? []),
];

const ATTRIBUTE_COLUMNS: readonly Column<Row>[] = [
  column('node,name', 'text', 'node name', ({ node }) => node?.name),
  ...identityColumns(false),
  column('host,h', 'text', 'host', host),
  column('ip,i', 'text', 'address', host),
  PORT,
  column('attr,attr.name', 'text', 'attribute name', ({ attribute }) => attribute?.[0]),
  column('value,attr.value', 'text', 'attribute value', ({ attribute }) => attribute?.[1]),
];

export const catNodes = catRoute<Row>(['/_cat/nodes'], (request) => {
  acceptLocalRead(request);
  return {
    columns: [...identityColumns(request.boolean('full_id') ?? false), ...NODE_COLUMNS],
    rows: (context) => nodeRows(context),
  };
});

export const catNodeAttributes = catRoute<Row>(['/_cat/nodeattrs'], (request) => {
  acceptLocalRead(request);
  return {
    columns: ATTRIBUTE_COLUMNS,
    rows: ({ cluster }) =>
      selectNodes(cluster.state, cluster.node.id).flatMap((node) =>
        Object.entries(node.attributes).map((attribute) => ({ node, attribute })),
      ),
  };
});
