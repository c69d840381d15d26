import type { JsonObject } from '../../base/json.ts';
import { matchesAnyWildcard } from '../../base/wildcard.ts';
import type { CopyFigures } from '../../coordinator/admin/copy-survey.ts';
import type { SearchCounters } from '../../coordinator/search/search-stats.ts';
import type { ShardStats } from '../../shard/copy.ts';
import type { RestRequest } from '../rest-request.ts';
import { parseMetrics } from './metrics.ts';

export type OpenCopy = CopyFigures & { readonly stats: ShardStats };

export function isOpenCopy(figures: CopyFigures | undefined): figures is OpenCopy {
  return figures?.stats !== undefined;
}

type Figure = (copy: OpenCopy) => number;

/** The sections of `_stats`. Each figure is read from one copy, and summed over those that a reply covers. */
export const STAT_SECTIONS = {
  docs: { count: ({ stats }) => stats.docs.count, deleted: ({ stats }) => stats.docs.deleted },
  shard_stats: { total_count: () => 1 },
  store: {
    size_in_bytes: ({ stats }) => stats.storeBytes,
    total_data_set_size_in_bytes: ({ stats }) => stats.storeBytes,
  },
  indexing: {
    index_total: ({ stats }) => stats.indexing.count,
    index_time_in_millis: ({ stats }) => stats.indexing.milliseconds,
    index_current: ({ stats }) => stats.indexing.current,
    index_failed: ({ stats }) => stats.indexing.failed,
    delete_total: ({ stats }) => stats.indexing.deletes,
    noop_update_total: ({ stats }) => stats.indexing.noops,
  },
  get: {
    total: ({ stats }) => stats.get.count,
    time_in_millis: ({ stats }) => stats.get.milliseconds,
    exists_total: ({ stats }) => stats.get.count - stats.get.missing,
    missing_total: ({ stats }) => stats.get.missing,
  },
  search: {
    open_contexts: ({ openContexts }) => openContexts,
    query_total: ({ search }) => search.query.total,
    query_time_in_millis: ({ search }) => search.query.milliseconds,
    query_current: ({ search }) => search.query.current,
    fetch_total: ({ search }) => search.fetch.total,
    fetch_time_in_millis: ({ search }) => search.fetch.milliseconds,
    fetch_current: ({ search }) => search.fetch.current,
    scroll_current: ({ openScrolls }) => openScrolls,
  },
  merges: {
    current: ({ stats }) => stats.merge.current,
    total: ({ stats }) => stats.merge.count,
    total_time_in_millis: ({ stats }) => stats.merge.milliseconds,
    total_docs: ({ stats }) => stats.merge.docs,
    total_size_in_bytes: ({ stats }) => stats.merge.bytes,
  },
  refresh: {
    total: ({ stats }) => stats.refresh.count,
    total_time_in_millis: ({ stats }) => stats.refresh.milliseconds,
    listeners: ({ stats }) => stats.refresh.listeners,
  },
  flush: {
    total: ({ stats }) => stats.flush.count,
    periodic: ({ stats }) => stats.flush.periodic,
    total_time_in_millis: ({ stats }) => stats.flush.milliseconds,
  },
  segments: {
    count: ({ stats }) => stats.segmentCount,
    index_writer_memory_in_bytes: ({ stats }) => stats.indexingBufferBytes,
  },
  translog: {
    operations: ({ stats }) => stats.log.operations,
    size_in_bytes: ({ stats }) => stats.log.bytes,
    uncommitted_operations: ({ stats }) => stats.log.uncommittedOperations,
    uncommitted_size_in_bytes: ({ stats }) => stats.log.uncommittedBytes,
  },
  recovery: {
    current_as_target: ({ recovery }) => Number(recovery.source === 'peer' && recovery.stage !== 'done'),
    throttle_time_in_millis: ({ recovery }) => recovery.throttleTime,
  },
} satisfies Record<string, Record<string, Figure>>;

export type SectionName = keyof typeof STAT_SECTIONS;

export function total(copies: readonly OpenCopy[], figure: Figure): number {
  return Math.round(copies.reduce((sum, copy) => sum + figure(copy), 0));
}

/** `groups` are patterns for the names that searches gave under `stats`. */
export function sectionsJson(
  copies: readonly OpenCopy[],
  names: readonly SectionName[],
  groups?: readonly string[],
): JsonObject {
  const section = (name: SectionName): JsonObject => ({
    ...summed(copies, STAT_SECTIONS[name]),
    groups: name === 'search' && groups ? groupsJson(copies, groups) : undefined,
  });
  return Object.fromEntries(names.map((name) => [name, section(name)]));
}

/** Reads the sections that a request asks for. Requests say `merge` where replies say `merges`. */
export function parseSections(request: RestRequest, parameter: string): SectionName[] {
  const names = Object.keys(STAT_SECTIONS) as SectionName[];
  const metricOf = (name: SectionName): string => (name === 'merges' ? 'merge' : name);
  const metrics = parseMetrics(request, names.map(metricOf), parameter);
  return names.filter((name) => metrics.includes(metricOf(name)));
}

function summed(copies: readonly OpenCopy[], figures: Record<string, Figure>): JsonObject {
  return Object.fromEntries(Object.entries(figures).map(([key, figure]) => [key, total(copies, figure)]));
}

function groupsJson(copies: readonly OpenCopy[], patterns: readonly string[]): JsonObject {
  const { open_contexts: _contexts, scroll_current: _scrolls, ...byPhase } = STAT_SECTIONS.search;
  const members = copies.flatMap((copy) =>
    Array.from(copy.search.groups, ([name, counters]: [string, SearchCounters]) => ({
      name,
      copy: { ...copy, search: { ...copy.search, ...counters } },
    })),
  );
  const wanted = members.filter(({ name }) => patterns.includes('_all') || matchesAnyWildcard(patterns, name));
  const groups = Map.groupBy(wanted, ({ name }) => name);
  return Object.fromEntries(
    Array.from(groups, ([name, group]) => [
      name,
      summed(
        group.map(({ copy }) => copy),
        byPhase,
      ),
    ]),
  );
}
