import type { JsonObject } from '../../base/json.ts';
import { indexHealth } from '../../cluster/health.ts';
import { FORMAT_VERSION, type IndexMetadata } from '../../cluster/state.ts';
import { type SurveyedCopy, surveyCopies } from '../../coordinator/admin/copy-survey.ts';
import type { SegmentStats } from '../../shard/copy.ts';
import { filesOf } from '../../shard/manifest.ts';
import { parseSelection } from '../index-selection.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Operation, type Route, route } from '../route.ts';
import { withHumanFigures } from './human.ts';
import { readableIndices } from './master-requests.ts';
import { movePartner } from './routing-json.ts';
import { surveyHeader } from './shards-header.ts';
import { isOpenCopy, type OpenCopy, parseSections, sectionsJson } from './stat-sections.ts';

export const indexStatsRoutes: readonly Route[] = [
  route(['GET'], ['/_stats', '/_stats/{metric}', '/{index}/_stats', '/{index}/_stats/{metric}'], getStats),
  route(['GET'], ['/_segments', '/{index}/_segments'], getSegments),
];

/** The copies of each index, by its name. */
function perIndex(
  copies: readonly SurveyedCopy[],
  describe: (own: SurveyedCopy[], index: IndexMetadata) => JsonObject,
): JsonObject {
  const groups = Map.groupBy(copies, ({ index }) => index);
  return Object.fromEntries(Array.from(groups, ([index, own]) => [index.name, describe(own, index)]));
}

/** The figures of those that are open. */
export function openCopies(copies: readonly SurveyedCopy[]): OpenCopy[] {
  return copies.map(({ figures }) => figures).filter(isOpenCopy);
}

export function segmentJson(segment: SegmentStats) {
  const { file, docCount, deletedCount, committed } = segment;
  // Files are named TERM-NUMBER, and no two segments of a copy share a number.
  const generation = Number.parseInt(file.name.split('-')[1], 10);
  return {
    name: `_${generation.toString(36)}`,
    file: file.name,
    generation,
    num_docs: docCount - deletedCount,
    deleted_docs: deletedCount,
    size_in_bytes: filesOf({ segments: [segment] }).reduce((sum, { size }) => sum + size, 0),
    committed,
    search: true,
    version: `${FORMAT_VERSION}.0`,
    // A segment is always one file.
    compound: true,
  };
}

function getStats(request: RestRequest): Operation {
  const selection = parseSelection(request, { forbidClosed: request.boolean('forbid_closed_indices') });
  const names = parseSections(request, 'metric');
  const groups = request.list('groups');
  const level = request.choice('level', ['cluster', 'indices', 'shards']) ?? 'indices';
  const sections = (copies: readonly SurveyedCopy[]): JsonObject => sectionsJson(openCopies(copies), names, groups);
  const totals = (copies: readonly SurveyedCopy[]): JsonObject => ({
    primaries: sections(copies.filter(({ copy }) => copy.primary)),
    total: sections(copies),
  });
  const copyStats = (copy: SurveyedCopy): JsonObject => ({
    ...sections([copy]),
    seq_no: { max_seq_no: copy.figures?.stats?.lastSeqNo },
  });
  return withHumanFigures(request, async (node) => {
    const { state } = node.cluster;
    const copies = await surveyCopies(node, readableIndices(node, selection));
    const indexStats = (own: SurveyedCopy[], index: IndexMetadata): JsonObject => ({
      uuid: index.uuid,
      health: indexHealth(state, index.name).status,
      status: index.state,
      ...totals(own),
      shards: level === 'shards' ? perShard(own, copyStats) : undefined,
    });
    return {
      _shards: surveyHeader(copies),
      _all: totals(copies),
      indices: level === 'cluster' ? undefined : perIndex(copies, indexStats),
    };
  });
}

function getSegments(request: RestRequest): Operation {
  const selection = parseSelection(request);
  const segmentsOf = ({ figures }: SurveyedCopy): JsonObject => {
    const segments = figures?.segments?.map(segmentJson) ?? [];
    return {
      num_committed_segments: segments.filter(({ committed }) => committed).length,
      num_search_segments: segments.length,
      segments: Object.fromEntries(segments.map(({ name, ...segment }) => [name, segment])),
    };
  };
  return withHumanFigures(request, async (node) => {
    const copies = await surveyCopies(node, readableIndices(node, selection), true);
    return {
      _shards: surveyHeader(copies),
      indices: perIndex(copies, (own) => ({ shards: perShard(own, segmentsOf) })),
    };
  });
}

/** By shard number, each open copy with its place. */
function perShard(copies: readonly SurveyedCopy[], describe: (copy: SurveyedCopy) => JsonObject): JsonObject {
  const placed = (entry: SurveyedCopy): JsonObject => {
    const { state, primary, node } = entry.copy;
    const routing = {
      state: state.toUpperCase(),
      primary,
      node,
      relocating_node: movePartner(entry.siblings, entry.copy)?.node ?? null,
    };
    return { routing, ...describe(entry) };
  };
  const groups = Map.groupBy(
    copies.filter(({ figures }) => isOpenCopy(figures)),
    ({ shardId }) => shardId.shard,
  );
  return Object.fromEntries(Array.from(groups, ([shard, group]) => [shard, group.map(placed)]));
}
