import type { Advice, Overview } from '../engine/rest/monitoring/overview-json.ts';
import { element, note, table } from './elements.ts';
import { count, describeFinding, describeProgress, size, someNames } from './wording.ts';

const NUMBER = { className: 'number' };

export function indexTable({ indices }: Overview): HTMLElement {
  if (indices.length === 0) return note('Write a document, and its index appears here.');
  const headings = [
    ...['Index', 'Aliases', 'Health'].map((text) => element('th', {}, text)),
    ...['Shards', 'Documents', 'Size'].map((text) => element('th', NUMBER, text)),
  ];
  const rows = indices.map(({ name, aliases, health, state, shards, docs, bytes }) => [
    element('td', {}, name),
    element('td', {}, someNames(aliases)),
    element('td', { className: health }, state === 'open' ? health : `${health}, closed`),
    ...[count(shards), count(docs), size(bytes)].map((text) => element('td', NUMBER, text)),
  ]);
  return table(headings, rows);
}

export function reindexList({ reindexes }: Overview): HTMLElement[] {
  if (reindexes.length === 0) return [note('Nothing is being reindexed.')];
  return reindexes.map((reindex) => {
    const { description, done, total, problem } = reindex;
    const bar = Object.assign(element('progress', {}), { max: Math.max(total, 1), value: done });
    const trouble = problem && element('p', { className: 'problem' }, problem);
    return element('article', {}, description, bar, element('small', {}, describeProgress(reindex)), trouble);
  });
}

export function adviceList({ findings }: Advice): HTMLElement[] {
  if (findings.length === 0) return [note('Nothing to mend.')];
  return findings.map((finding) =>
    element(
      'details',
      {},
      element('summary', {}, describeFinding(finding)),
      element('pre', {}, JSON.stringify(finding.remedy, undefined, 2)),
    ),
  );
}
