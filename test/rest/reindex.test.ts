import { describe, expect, test } from 'vitest';
import { serveForTests } from '../testing/server.ts';

const sherd = await serveForTests();

const numbered = (count: number) => Array.from({ length: count }, (_, n) => ({ n }));
const count = async (index: string) => (await sherd.get(`/${index}/_count`)).count;
const indicesOf = async (alias: string) => Object.keys(await sherd.get(`/_alias/${alias}`));
const status = (id: string) => sherd.get(`/_sherd/reindex/${id}`);
const ended = (id: string) => sherd.get(`/_sherd/reindex/${id}?wait_for_completion=true&timeout=100s`);

/** The alias `name` over `name-1`, and the job that moves it to `name-2`. */
async function aliased(name: string, documents: unknown[], definition = {}) {
  await sherd.put(`/${name}-1`, { aliases: { [name]: {} }, ...definition });
  await sherd.load(name, documents);
  return { source: { index: name }, dest: { index: `${name}-2` }, cutover: { alias: name } };
}

/** Starts a job that stays in its copy, with the first document copied, until the returned function ends it. */
async function stalled(id: string, job: object) {
  await sherd.put(`/_sherd/reindex/${id}`, { ...job, requests_per_second: 0.001 });
  await expect.poll(async () => (await sherd.send('GET', `/${job.dest.index}/_doc/1`)).status).toBe(200);
  return async () => {
    await sherd.post(`/_sherd/reindex/${id}/_rethrottle?requests_per_second=-1`);
    return ended(id);
  };
}

describe('a live reindex', () => {
  test('keeps versions, and refuses an old if_seq_no and the old name', async () => {
    const job = await aliased('plain', numbered(30), { settings: { max_result_window: 5 } });
    const before = await sherd.put('/plain/_doc/1', { n: -1 });
    expect(await sherd.post('/_reindex', job)).toMatchObject({ phase: 'succeeded', progress: { total: 30 } });
    expect(await count('plain')).toBe(30);
    expect(await sherd.get('/plain/_doc/1')).toMatchObject({ _index: 'plain-2', _version: 2, _source: { n: -1 } });
    const { _seq_no } = await sherd.get('/plain/_doc/1');
    const stale = `/plain/_doc/1?if_seq_no=${_seq_no}&if_primary_term=${before._primary_term}`;
    expect((await sherd.refusal('PUT', stale, {})).status).toBe(409);
    expect(await sherd.refusal('PUT', '/plain-1/_doc/1', {})).toMatchObject({ status: 403, moved_to: 'plain-2' });
  });

  test('follows writes and deletes, and drops a document that stops matching', async () => {
    const job = await aliased('small', numbered(5));
    const source = { index: 'small', query: { range: { n: { lt: 4 } } } };
    const finish = await stalled('small', { ...job, source, script: 'ctx._source.twice = 2 * ctx._source.n' });
    await sherd.put('/small/_doc/1', { n: 100 });
    await sherd.delete('/small/_doc/2');
    await sherd.put('/small/_doc/5', { n: 3 });
    expect((await sherd.refusal('PUT', '/small-2/_doc/9', {})).reason).toContain('fills it');
    expect(await finish()).toMatchObject({ phase: 'succeeded', swapped: true });
    expect((await sherd.ids('small')).sort()).toEqual(['3', '4', '5']);
    expect(await sherd.get('/small/_source/5')).toEqual({ n: 3, twice: 6 });
  });

  test('remembers the version of a document that was deleted before it could be copied', async () => {
    const finish = await stalled('late', await aliased('late', numbered(3)));
    await sherd.put('/late-2/_settings', { gc_deletes: '1h' });
    await sherd.delete('/late/_doc/3?version_type=external&version=5');
    await finish();
    expect((await sherd.refusal('PUT', '/late/_doc/3?version_type=external&version=4', {})).status).toBe(409);
  });

  test("gives an index's name to an alias", async () => {
    await sherd.load('named', numbered(3));
    const cutover = { alias: 'named', cleanup: 'delete_source_indices' };
    await sherd.post('/_reindex', { source: { index: 'named' }, dest: { index: 'named-2' }, cutover });
    expect([await indicesOf('named'), await count('named')]).toEqual([['named-2'], 3]);
  });

  test('fails by id and reason on a document that the destination rejects, with no swap', async () => {
    const job = await aliased('typed', [{ size: '1' }, { size: 'large' }]);
    await sherd.put('/typed-2', { mappings: { properties: { size: { type: 'long' } } } });
    const { status, body } = await sherd.send('POST', '/_reindex', job);
    expect([status, body.swapped, await indicesOf('typed')]).toEqual([400, false, ['typed-1']]);
    expect(body.failure).toMatchObject({ id: '2', reason: expect.stringContaining('[size]') });
    await sherd.put('/typed/_doc/3', { size: 'still served' });
  });

  test.each([
    ['hashed', {}],
    ['ranged', { 'routing.range': { field: 'n', bounds: [10] } }],
  ])('fails when two documents land on one id of a %s index', async (name, settings) => {
    const job = await aliased(name, [{ n: 1 }]);
    await sherd.put(`/${name}-0`, { aliases: { [name]: {} } });
    await sherd.load(`${name}-0`, [{ n: 20 }]);
    await sherd.put(`/${name}-2`, { settings, mappings: { properties: { n: { type: 'long' } } } });
    const { body } = await sherd.send('POST', '/_reindex', job);
    expect(body).toMatchObject({ swapped: false, failure: { type: 'reindex_verification_exception', id: '1' } });
  });

  test('leaves alone an alias that was changed meanwhile', async () => {
    const finish = await stalled('edited', await aliased('edited', numbered(3)));
    await sherd.put('/edited-1/_alias/edited', { filter: { term: { n: 1 } } });
    expect((await finish()).failure.reason).toContain('was changed');
    expect(await indicesOf('edited')).toEqual(['edited-1']);
  });

  test('waits for the job that has its index, and starts when that is cancelled', async () => {
    const job = await aliased('queued', numbered(3));
    await stalled('first', job);
    const second = await sherd.put('/_sherd/reindex/second', { ...job, dest: { index: 'queued-3' } });
    expect(second).toMatchObject({ phase: 'pending', blocked_by: 'first' });
    await sherd.post('/_sherd/reindex/first/_cancel');
    expect([(await ended('second')).phase, (await status('first')).phase]).toEqual(['succeeded', 'failed']);
    expect([await indicesOf('queued'), await count('queued')]).toEqual([['queued-3'], 3]);
  });

  test('cleans up only what its script let through', async () => {
    const job = await aliased('picky', numbered(4));
    const script = "if (ctx._source.n == 2) ctx.op = 'noop'";
    await sherd.post('/_reindex', { ...job, script, cutover: { alias: 'picky', cleanup: 'delete_copied_documents' } });
    expect([await sherd.ids('picky-1'), await count('picky')]).toEqual([['3'], 3]);
  });

  test('is refused where it would lose data', async () => {
    const job = await aliased('lossy', numbered(2));
    const reasonFor = async (changes) => (await sherd.send('POST', '/_reindex', { ...job, ...changes })).text;
    const cutover = { alias: 'lossy', cleanup: 'delete_source_indices' };
    expect(await reasonFor({ source: { index: 'lossy', query: { term: { n: 1 } } }, cutover })).toContain(
      'only a part',
    );
    expect(await reasonFor({ max_docs: 1 })).toContain('[max_docs]');
    await sherd.load('lossy-used', numbered(1));
    expect(await reasonFor({ dest: { index: 'lossy-used' } })).toContain('needs an empty destination');
    const pruned = await aliased('pruned', numbered(1), { mappings: { _source: { excludes: ['n'] } } });
    expect(await reasonFor(pruned)).toContain('whole _source');
  });
});

describe('a by-query task', () => {
  const result = (task: string) => sherd.get(`/_tasks/${task}?wait_for_completion=true&timeout=100s`);

  /** It has written one batch of one, and waits for the throttle. */
  async function throttled(path: string, body?: object) {
    const { task } = await sherd.post(
      `${path}?wait_for_completion=false&scroll_size=1&requests_per_second=0.001`,
      body,
    );
    await expect.poll(async () => (await sherd.get(`/_tasks/${task}`)).task.status.updated).toBe(1);
    return task;
  }

  test('is listed, and keeps its result once it is cancelled', async () => {
    await sherd.load('slow', numbered(3));
    const task = await throttled('/slow/_update_by_query');
    expect(await sherd.get('/_cat/tasks?actions=*byquery&h=task_id')).toBe(`${task}\n`);
    await sherd.post(`/_tasks/${task}/_cancel`);
    expect(await result(task)).toMatchObject({
      completed: true,
      response: { updated: 1, canceled: 'by user request' },
    });
  });

  test("stops when its tenant is cut over, and another tenant's goes on", async () => {
    const aliases = {
      stays: { filter: { range: { n: { lt: 3 } } } },
      leaves: { filter: { range: { n: { gte: 3 } } } },
    };
    await sherd.put('/shared', { aliases, mappings: { properties: { n: { type: 'long' } } } });
    await sherd.load('shared', numbered(6));
    const tasks = [await throttled('/stays/_update_by_query'), await throttled('/leaves/_update_by_query')];
    await sherd.post('/_reindex', {
      source: { index: 'leaves' },
      dest: { index: 'own' },
      cutover: { alias: 'leaves' },
    });
    for (const task of tasks) await sherd.post(`/_update_by_query/${task}/_rethrottle?requests_per_second=-1`);
    expect((await result(tasks[0])).response).toMatchObject({ updated: 3, failures: [] });
    expect((await result(tasks[1])).response).toMatchObject({ updated: 1, failures: [{ cause: { moved_to: 'own' } }] });
  });
});

describe('the changes feed', () => {
  test('pages through writes, updates and deletes', async () => {
    await sherd.put('/fed');
    const start = await sherd.get('/fed/_changes?from=now');
    await sherd.put('/fed/_doc/1?routing=r', { n: 1 });
    await sherd.post('/fed/_update/1?routing=r', { doc: { m: 2 } });
    await sherd.delete('/fed/_doc/1?routing=r');
    await sherd.post('/fed/_flush');
    const first = await sherd.get(`/fed/_changes?size=2&cursor=${start.cursor}`);
    expect(first).toMatchObject({
      lag: 1,
      changes: [
        { op: 'index', _id: '1', _routing: 'r', _version: 1, _source: { n: 1 } },
        { op: 'index', _version: 2, _source: { n: 1, m: 2 } },
      ],
    });
    const second = await sherd.get(`/fed/_changes?cursor=${first.cursor}`);
    expect(second).toMatchObject({ lag: 0, changes: [{ op: 'delete', _id: '1', _version: 3 }] });
  });

  test('refuses a cursor that is made up, or is of an earlier index of the name', async () => {
    await sherd.put('/reborn');
    const { cursor } = await sherd.get('/reborn/_changes');
    await sherd.delete('/reborn');
    await sherd.put('/reborn');
    expect((await sherd.refusal('GET', `/reborn/_changes?cursor=${cursor}`)).status).toBe(410);
    expect((await sherd.refusal('GET', '/reborn/_changes?cursor=nonsense')).status).toBe(400);
  });
});
