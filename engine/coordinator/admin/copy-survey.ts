import type { ErrorRecord } from '../../base/errors.ts';
import { type PlacedCopy, placedCopies } from '../../cluster/placed-copies.ts';
import type { IndexMetadata } from '../../cluster/state.ts';
import { type CopyReport, type CopyReportsRequest, reportCopies } from '../../replication/actions.ts';
import { defineAction } from '../../transport/transport.ts';
import type { NodeContext, RoutingContext } from '../node-context.ts';
import type { ShardSearchStats } from '../search/search-stats.ts';
import { surveyNodes } from './node-survey.ts';

/** A copy's own report, and what its node knows of the searches on it. */
export interface CopyFigures extends CopyReport {
  readonly search: ShardSearchStats;
  readonly openContexts: number;
  readonly openScrolls: number;
}

export interface SurveyedCopy extends PlacedCopy {
  /** None if it is unassigned, or its node has nothing to say of it. */
  readonly figures: CopyFigures | undefined;
  /** Why its node could not be asked. */
  readonly failure: ErrorRecord | undefined;
}

export const describeCopies = defineAction<CopyReportsRequest, CopyFigures[]>('admin/copies');

export async function localCopyFigures(node: NodeContext, request: CopyReportsRequest): Promise<CopyFigures[]> {
  const reports = await node.transport.send(node.cluster.node, reportCopies, request);
  return reports.map((report) => ({
    ...report,
    search: node.searchStats.of(report.shardId),
    openContexts: node.searchContexts.count(undefined, report.shardId),
    openScrolls: node.searchContexts.count('scroll', report.shardId),
  }));
}

/** Every copy of the indices with its figures, for one call to each node that holds any. */
export async function surveyCopies(
  node: RoutingContext,
  indices: readonly IndexMetadata[],
  segments = false,
): Promise<SurveyedCopy[]> {
  const placed = placedCopies(node.cluster.state, indices);
  const holders = [...new Set(placed.flatMap(({ copy }) => copy.node ?? []))];
  const { replies, failures } = await surveyNodes(node, holders, describeCopies, {
    uuids: indices.map(({ uuid }) => uuid),
    segments,
  });
  const byCopyId = new Map([...replies.values()].flat().map((figures) => [figures.copyId, figures]));
  return placed.map((entry) => {
    const { copy } = entry;
    if (copy.state === 'unassigned') return { ...entry, figures: undefined, failure: undefined };
    return { ...entry, figures: byCopyId.get(copy.id), failure: failures.get(copy.node) };
  });
}
