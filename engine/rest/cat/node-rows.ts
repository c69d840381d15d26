import { hostOf, selectNodes } from '../../cluster/metadata/node-selection.ts';
import type { ClusterNode, Tier } from '../../cluster/state.ts';
import { describeNode, type NodeFigures } from '../../coordinator/admin/node-figures.ts';
import { surveyNodes } from '../../coordinator/admin/node-survey.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';

export interface Row {
  /** None in the row for unassigned copies. */
  readonly node?: ClusterNode;
  readonly figures?: NodeFigures;
  readonly shards?: number;
  readonly attribute?: readonly [name: string, value: string];
}

const ROLE_LETTERS: Record<Tier, string> = {
  data_cold: 'c',
  data_frozen: 'f',
  data_hot: 'h',
  data_content: 's',
  data_warm: 'w',
};

/** Blank for a node that did not answer. */
export const measured = (read: (figures: NodeFigures) => number | string) => (row: Row) =>
  row.figures && read(row.figures);

export const host = ({ node }: Row): string | undefined => node && hostOf(node.httpAddress);
export const roles = ({ node }: Row): string | undefined =>
  node &&
  (node.tiers
    .map((tier) => ROLE_LETTERS[tier])
    .sort()
    .join('') ||
    '-');
export const diskUsed = ({ disk }: NodeFigures): number => disk.totalBytes - disk.availableBytes;

export async function nodeRows(context: NodeContext, filters?: readonly string[]): Promise<Row[]> {
  const nodes = selectNodes(context.cluster.state, context.cluster.node.id, filters);
  const { replies } = await surveyNodes(
    context,
    nodes.map(({ id }) => id),
    describeNode,
    { copies: true },
  );
  return nodes.map((node) => ({ node, figures: replies.get(node.id) }));
}
