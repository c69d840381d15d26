import type { Advice, Overview } from '../engine/rest/monitoring/overview-json.ts';
import { element, show } from './elements.ts';
import { adviceList, indexTable, reindexList } from './panels.ts';
import { request } from './request.ts';
import { search } from './search.ts';
import { shardMap, unassignedReasons } from './shard-map.ts';
import { summarise } from './wording.ts';

const MOST_SUGGESTED_NAMES = 500;

function showOverview(overview: Overview): void {
  const { cluster_name, health, indices } = overview;
  const status = element('strong', { className: health }, health);
  show('summary', element('span', {}, `${cluster_name} is `, status, `: ${summarise(overview)}`));
  show('map', shardMap(overview));
  show('unassigned', unassignedReasons(overview));
  show('indices', indexTable(overview));
  show('reindexes', ...reindexList(overview));
  const names = [...new Set(indices.flatMap(({ name, aliases }) => [name, ...aliases]))];
  show('names', ...names.slice(0, MOST_SUGGESTED_NAMES).map((name) => element('option', {}, name)));
}

/** Waits `interval` milliseconds after each answer, and asks nothing while the tab is hidden. */
async function poll<Reply>(path: string, interval: number, draw: (reply: Reply) => void): Promise<void> {
  try {
    if (!document.hidden) {
      draw(await request<Reply>(path));
      show('trouble');
    }
  } catch (error) {
    show('trouble', element('span', {}, `This page may be out of date: ${(error as Error).message}`));
  }
  setTimeout(() => poll(path, interval, draw), interval);
}

const form = document.forms[0];
form.addEventListener('submit', (event) => {
  event.preventDefault();
  const fields = new FormData(form);
  void search(String(fields.get('index')), String(fields.get('query')));
});
void poll('/_sherd/overview', 1000, showOverview);
void poll('/_sherd/advice', 5000, (advice: Advice) => show('advice', ...adviceList(advice)));
