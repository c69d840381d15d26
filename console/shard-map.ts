import type { Overview, OverviewCopy } from '../engine/rest/monitoring/overview-json.ts';
import { element, note, table } from './elements.ts';
import { describeNode, nameOfCopy, nameOfNode } from './wording.ts';

/** A row for each index and a column for each node, with one more for the copies that have none. */
export function shardMap(overview: Overview): HTMLElement {
  const { nodes, indices, copies } = overview;
  if (indices.length === 0) return note('There are no indices yet.');
  const headings = nodes.map((node) => element('th', {}, node.name, element('small', {}, describeNode(node))));
  const columns: (string | undefined)[] = nodes.map(({ id }) => id);
  if (copies.some(({ node }) => node === undefined)) {
    columns.push(undefined);
    headings.push(element('th', {}, 'No node'));
  }
  const byIndex = Map.groupBy(copies, ({ index }) => index);
  const rows = indices.map(({ name }) => {
    const byNode = Map.groupBy(byIndex.get(name) ?? [], ({ node }) => node);
    const cells = columns.map((id) => element('td', {}, ...(byNode.get(id) ?? []).map((copy) => chip(overview, copy))));
    return [element('th', {}, name), ...cells];
  });
  return table([element('th', {}, 'Index'), ...headings], rows);
}

export function unassignedReasons({ copies }: Overview): HTMLElement {
  const waiting = copies.filter(({ state }) => state === 'unassigned');
  const items = Array.from(
    Map.groupBy(waiting, ({ index, unassigned_because }) => `${index} ${unassigned_because}`).values(),
    ([first, ...others]) => {
      const subject = nameOfCopy(first) + (others.length > 0 ? ` and ${others.length} more` : '');
      return element('li', {}, element('strong', {}, subject), `: ${first.unassigned_because}`);
    },
  );
  return element('ul', {}, ...items);
}

function chip(overview: Overview, copy: OverviewCopy): HTMLElement {
  const [to, from] = [nameOfNode(overview, copy.moving_to), nameOfNode(overview, copy.moving_from)];
  const label = [
    String(copy.shard),
    to && `→ ${to}`,
    from && `← ${from}`,
    copy.percent_copied === undefined ? undefined : `${copy.percent_copied}%`,
  ];
  const className = `copy ${copy.state}${copy.primary ? ' primary' : ''}`;
  const title = `${nameOfCopy(copy)}: ${copy.unassigned_because ?? copy.state}`;
  return element('span', { className, title }, label.filter((part) => part !== undefined).join(' '));
}
