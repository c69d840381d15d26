import * as wording from '../console/wording.ts';
import type { Advice, Overview, OverviewCopy } from '../engine/rest/monitoring/overview-json.ts';
import { printable } from './progress.ts';

type Row = readonly string[];

const { count, nameOfCopy, nameOfNode } = wording;

export function statusReport(overview: Overview, { findings }: Advice): string {
  const { cluster_name, health, nodes, indices, copies, reindexes } = overview;
  const byNode = Map.groupBy(copies, ({ node }) => node);
  const sections: Record<string, Row[]> = {
    Nodes: nodes.map((node) => [
      node.name,
      count(byNode.get(node.id)?.length ?? 0, 'shard copy', 'shard copies'),
      wording.describeNode(node),
    ]),
    Indices: indices.map((index) => [
      index.name,
      index.state === 'open' ? index.health : `${index.health}, closed`,
      count(index.shards, 'shard'),
      count(index.docs, 'document'),
      wording.size(index.bytes),
      index.aliases.length > 0 ? `as ${wording.someNames(index.aliases)}` : '',
    ]),
    'Unsettled shards': copies
      .filter(({ state, moving_from }) => state !== 'started' && moving_from === undefined)
      .map((copy) => [nameOfCopy(copy), whatHappens(overview, copy)]),
    Reindexing: reindexes.map((each) => [each.description, wording.describeProgress(each), each.problem ?? '']),
    Advice: findings.map((finding) => [wording.describeFinding(finding)]),
  };
  const filled = Object.entries(sections).filter(([, rows]) => rows.length > 0);
  const title = printable(`${cluster_name} is ${health}: ${wording.summarise(overview)}`);
  return [title, ...filled.map(([heading, rows]) => [heading, ...aligned(rows)].join('\n'))].join('\n\n');
}

function whatHappens(overview: Overview, copy: OverviewCopy): string {
  const node = nameOfNode(overview, copy.node);
  if (copy.state === 'unassigned') return `unassigned: ${copy.unassigned_because}`;
  if (copy.state === 'relocating') return `moving from ${node} to ${nameOfNode(overview, copy.moving_to)}`;
  return `being built on ${node}${copy.percent_copied === undefined ? '' : `, ${copy.percent_copied}% copied`}`;
}

function aligned(rows: readonly Row[]): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths = cells[0].map((_, at) => cells.reduce((widest, row) => Math.max(widest, row[at].length), 0));
  return cells.map((row) => `  ${row.map((cell, at) => cell.padEnd(widths[at])).join('  ')}`.trimEnd());
}
