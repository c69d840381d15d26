import { type OpenCopy, STAT_SECTIONS, total } from '../admin/stat-sections.ts';
import { type Column, extraColumn, type Kind } from './table.ts';

type Figure = (copy: OpenCopy) => number;

const { flush, get, indexing, merges, refresh, search, segments } = STAT_SECTIONS;

const ACTIVITY: readonly (readonly [names: string, kind: Kind, description: string, figure: Figure])[] = [
  ['flush.total,ft,flushTotal', 'count', 'flushes', flush.total],
  ['flush.total_time,ftt,flushTotalTime', 'time', 'time spent flushing', flush.total_time_in_millis],
  ['get.time,gti,getTime', 'time', 'time spent in gets', get.time_in_millis],
  ['get.total,gto,getTotal', 'count', 'gets', get.total],
  ['get.exists_total,geto,getExistsTotal', 'count', 'gets that found a document', get.exists_total],
  ['get.missing_total,gmto,getMissingTotal', 'count', 'gets that found none', get.missing_total],
  ['indexing.delete_total,idto,indexingDeleteTotal', 'count', 'deletes', indexing.delete_total],
  ['indexing.index_current,iic,indexingIndexCurrent', 'count', 'writes under way', indexing.index_current],
  ['indexing.index_time,iiti,indexingIndexTime', 'time', 'time spent indexing', indexing.index_time_in_millis],
  ['indexing.index_total,iito,indexingIndexTotal', 'count', 'documents indexed', indexing.index_total],
  ['indexing.index_failed,iif,indexingIndexFailed', 'count', 'writes that failed', indexing.index_failed],
  ['merges.current,mc,mergesCurrent', 'count', 'merges under way', merges.current],
  ['merges.total,mt,mergesTotal', 'count', 'merges', merges.total],
  ['merges.total_docs,mtd,mergesTotalDocs', 'count', 'documents merged', merges.total_docs],
  ['merges.total_size,mts,mergesTotalSize', 'bytes', 'bytes merged', merges.total_size_in_bytes],
  ['merges.total_time,mtt,mergesTotalTime', 'time', 'time spent merging', merges.total_time_in_millis],
  ['refresh.total,rto,refreshTotal', 'count', 'refreshes', refresh.total],
  ['refresh.time,rti,refreshTime', 'time', 'time spent refreshing', refresh.total_time_in_millis],
  ['refresh.listeners,rli,refreshListeners', 'count', 'writes waiting for a refresh', refresh.listeners],
  ['search.fetch_current,sfc,searchFetchCurrent', 'count', 'fetch phases under way', search.fetch_current],
  ['search.fetch_time,sfti,searchFetchTime', 'time', 'time spent in fetch phases', search.fetch_time_in_millis],
  ['search.fetch_total,sfto,searchFetchTotal', 'count', 'fetch phases', search.fetch_total],
  ['search.open_contexts,so,searchOpenContexts', 'count', 'open search contexts', search.open_contexts],
  ['search.query_current,sqc,searchQueryCurrent', 'count', 'query phases under way', search.query_current],
  ['search.query_time,sqti,searchQueryTime', 'time', 'time spent in query phases', search.query_time_in_millis],
  ['search.query_total,sqto,searchQueryTotal', 'count', 'query phases', search.query_total],
  ['search.scroll_current,scc,searchScrollCurrent', 'count', 'open scrolls', search.scroll_current],
  ['segments.count,sc,segmentsCount', 'count', 'segments', segments.count],
  [
    'segments.index_writer_memory,siwm,segmentsIndexWriterMemory',
    'bytes',
    'size of the indexing buffer',
    segments.index_writer_memory_in_bytes,
  ],
];

/** The columns that the tables of indices, shards and nodes share, each summed over a row's copies. */
export function activityColumns<Row>(copiesOf: (row: Row) => readonly OpenCopy[]): Column<Row>[] {
  return ACTIVITY.map(([names, kind, description, figure]) =>
    extraColumn(names, kind, description, (row) => figureOf(copiesOf(row), figure)),
  );
}

/** Blank, and not zero, where no copy reported. */
export function figureOf(copies: readonly OpenCopy[], figure: Figure): number | undefined {
  return copies.length === 0 ? undefined : total(copies, figure);
}
