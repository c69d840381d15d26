import { beforeEach, expect, test } from 'vitest';
import { scratchFolder, serveForTests } from '../testing/server.ts';
import { type Page, pages } from './pages.ts';

const sherd = await serveForTests('--path-repo', scratchFolder());

/** In an `http` block, a request is a line such as `PUT /books`, and its body is all up to the next. */
function requestsOf(page: Page) {
  return page.blocks
    .filter(({ language }) => language === 'http')
    .flatMap(({ code }) => code.split(/^(?=(?:GET|HEAD|POST|PUT|DELETE) \/)/m))
    .map((request) => {
      const [line, ...rest] = request.trim().split('\n');
      const [method, path] = line.split(' ');
      return { line, method, path, body: rest.length > 0 ? `${rest.join('\n')}\n` : undefined };
    });
}

/** What went wrong inside a reply whose status is 2xx: a bulk's item, a shard, one search of several, a job. */
function faultsIn(reply: unknown): unknown[] {
  if (typeof reply !== 'object' || reply === null) return [];
  return Object.entries(reply).flatMap(([key, value]) => {
    if (key === '_source') return [];
    if (['error', 'failure', 'failures'].includes(key)) return Object.keys(value ?? {}).length > 0 ? [value] : [];
    return ['valid', 'acknowledged', 'found'].includes(key) && value === false ? [reply] : faultsIn(value);
  });
}

const nameOf = ({ name }) => name;

/** Where each kind of thing is listed and deleted, and its names in that list. What uses a thing comes before it. */
const KINDS: [list: string, names: (reply) => string[], place?: string][] = [
  ['/_sherd/reindex', ({ jobs }) => jobs.map(({ id }) => id)],
  ['/_slm/policy', Object.keys],
  ['/_snapshot', Object.keys],
  ['/_data_stream', ({ data_streams }) => data_streams.map(nameOf)],
  ['/_settings?expand_wildcards=all', Object.keys, ''],
  ['/_index_template', ({ index_templates }) => index_templates.map(nameOf)],
  ['/_component_template', ({ component_templates }) => component_templates.map(nameOf)],
  ['/_template', Object.keys],
  ['/_ilm/policy', Object.keys],
  ['/_ingest/pipeline', Object.keys],
  ['/_ml/trained_models', ({ trained_model_configs }) => trained_model_configs.map(({ model_id }) => model_id)],
  ['/_cluster/state/metadata', ({ metadata }) => Object.keys(metadata.stored_scripts ?? {}), '/_scripts'],
];

beforeEach(async () => {
  await expect.poll(() => sherd.get('/_tasks?actions=*byquery,*reindex&group_by=none')).toEqual({ tasks: [] });
  for (const [list, names, place = list] of KINDS) {
    for (const name of names((await sherd.send('GET', list)).body)) {
      // A repository cannot go while a snapshot that the last page began is running.
      await expect.poll(() => sherd.delete(`${place}/${name}`)).toBeDefined();
    }
  }
  await sherd.put('/_cluster/settings', { persistent: { '*': null }, transient: { '*': null } });
});

test.for(pages.filter((page) => requestsOf(page).length > 0).map((page) => [page.path, page] as const))(
  'the requests of %s succeed, in order, on an empty node',
  async ([, page]) => {
    for (const { line, method, path, body } of requestsOf(page)) {
      const reply = await sherd.send(method, path, body);
      expect(reply.status, `${line} gave ${reply.text}`).toBeLessThan(300);
      expect(faultsIn(reply.body), line).toEqual([]);
    }
  },
);
