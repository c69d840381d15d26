import { hostOf } from '../../cluster/metadata/node-selection.ts';
import type { ClusterNode } from '../../cluster/state.ts';
import { parseRecoveries, type Recovery } from '../admin/recovery.ts';
import { type Column, catRoute, column, extraColumn } from './table.ts';

const host = (node: ClusterNode | undefined): string => (node ? hostOf(node.httpAddress) : 'n/a');

const COLUMNS: readonly Column<Recovery>[] = [
  column('index,i,idx', 'text', 'index name', ({ shardId }) => shardId.index),
  column('shard,s,sh', 'count', 'shard number', ({ shardId }) => shardId.shard),
  extraColumn(
    'start_time_millis,start_millis',
    'count',
    'when it started, in epoch milliseconds',
    ({ report }) => report.startedAt,
  ),
  extraColumn(
    'stop_time_millis,stop_millis',
    'count',
    'when it ended, in epoch milliseconds',
    ({ report }) => report.stoppedAt,
  ),
  column('time,t,ti', 'time', 'time taken', ({ report }) => report.totalTime),
  column('type,ty', 'text', 'where the data comes from', ({ type }) => type.toLowerCase()),
  column('stage,st', 'text', 'how far it has come', ({ report }) => report.stage),
  column('source_host,shost', 'text', 'host of the source', ({ source }) => host(source)),
  column('source_node,snode', 'text', 'node of the source', ({ source }) => source?.name ?? 'n/a'),
  column('target_host,thost', 'text', 'host of the copy', ({ target }) => host(target)),
  column('target_node,tnode', 'text', 'node of the copy', ({ target }) => target?.name ?? 'n/a'),
  column('files,f', 'count', 'files to fetch', ({ files }) => files.total - files.reused),
  column('files_recovered,fr', 'count', 'files fetched', ({ files }) => files.recovered),
  column('files_percent,fp', 'percent', 'share of the files fetched', ({ files }) => files.percent),
  column('files_total,tf', 'count', 'files, with those it had', ({ files }) => files.total),
  column('bytes,b', 'bytes', 'bytes to fetch', ({ bytes }) => bytes.total - bytes.reused),
  column('bytes_recovered,br', 'bytes', 'bytes fetched', ({ bytes }) => bytes.recovered),
  column('bytes_percent,bp', 'percent', 'share of the bytes fetched', ({ bytes }) => bytes.percent),
  column('bytes_total,tb', 'bytes', 'bytes, with those it had', ({ bytes }) => bytes.total),
  column('translog_ops,to', 'count', 'logged operations to fetch', ({ operations }) => operations.total),
  column('translog_ops_recovered,tor', 'count', 'operations fetched', ({ operations }) => operations.recovered),
  column(
    'translog_ops_percent,top',
    'percent',
    'share of the operations fetched',
    ({ operations }) => operations.percent,
  ),
];

export const catRecovery = catRoute<Recovery>(['/_cat/recovery', '/_cat/recovery/{index}'], (request) => ({
  columns: COLUMNS,
  rows: parseRecoveries(request),
}));
