import { setImmediate as idle } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { sleep } from '../../engine/base/clock.ts';
import { silentLogger as logger } from '../../engine/base/logger.ts';
import { SimulatedClock } from '../../engine/base/testing/simulated-clock.ts';
import { FakeApi } from '../testing/fake-api.ts';
import { Election } from './election.ts';
import { SERVICES } from './kinds.ts';
import { Objects } from './objects.ts';
import { WorkQueue } from './work-queue.ts';

const NAME = { namespace: 'shop', name: 'one' };
const unreachable = () => Promise.reject(new Error('connection refused'));

describe('watched objects', () => {
  async function watched() {
    const [api, clock, stop] = [new FakeApi(), new SimulatedClock(), new AbortController()];
    onTestFinished(() => stop.abort());
    const objects = new Objects({ api, clock, logger }, []);
    await objects.watch(SERVICES, undefined, stop.signal);
    return { api, clock, objects };
  }

  test('a manifest is applied again only if it, or the object, has changed', async () => {
    const { api, objects } = await watched();
    const manifest = { metadata: NAME, spec: { type: 'ClusterIP' } };
    await objects.ensure(SERVICES, manifest);
    await objects.ensure(SERVICES, manifest);
    expect(api.writes).toEqual(['apply one']);
    await api.patch(SERVICES, NAME, { spec: { type: 'NodePort' } });
    await idle();
    expect((await objects.ensure(SERVICES, manifest)).spec.type).toBe('ClusterIP');
  });

  test('a watch that lags never hides a write that has been answered', async () => {
    const { api, objects } = await watched();
    const lag = Promise.withResolvers();
    api.before = (verb) => verb === 'watch' && lag.promise;
    await objects.create(SERVICES, { metadata: NAME, spec: { type: 'ClusterIP' } });
    await objects.patch(SERVICES, NAME, { spec: { type: 'NodePort' } });
    const seen = [];
    objects.subscribe(() => seen.push(objects.get(SERVICES, NAME).spec.type));
    lag.resolve();
    await idle();
    expect(seen).toEqual(['NodePort', 'NodePort']);
  });

  test('a watch that breaks starts again, and tells of what was deleted meanwhile', async () => {
    const { api, clock, objects } = await watched();
    await objects.create(SERVICES, { metadata: NAME });
    await idle();
    const heard = [];
    objects.subscribe((_kind, { metadata }) => heard.push(metadata.name));
    api.before = (verb) => verb !== 'delete' && unreachable();
    await api.delete(SERVICES, NAME);
    await clock.advance(5000);
    expect(objects.list(SERVICES)).toHaveLength(1);
    api.before = () => {};
    await clock.advance(1000);
    expect([objects.list(SERVICES), heard]).toEqual([[], ['one']]);
  });
});

describe('the work queue', () => {
  test('a burst that comes during a run leads to one more run', async () => {
    const clock = new SimulatedClock();
    const starts = [];
    const queue = new WorkQueue(clock, () => {
      starts.push(clock.elapsed());
      return sleep(clock, 1000);
    });
    for (let count = 0; count < 10; count++) queue.add(NAME);
    await clock.advance(60_000);
    expect(starts).toEqual([0, 1200]);
  });

  test('failures are retried ever more slowly, and a success runs again when it asks to', async () => {
    const clock = new SimulatedClock();
    const starts = [];
    const queue = new WorkQueue(clock, async () => (starts.push(clock.elapsed()) < 4 ? unreachable() : 10_000));
    queue.add(NAME);
    await clock.advance(15_000);
    expect(starts).toEqual([0, 500, 1500, 3500, 13_500]);
  });
});

describe('the election', () => {
  async function twoCandidates() {
    const [api, clock, history] = [new FakeApi(), new SimulatedClock(), []];
    const [first, second] = ['first', 'second'].map((identity) => {
      const link = { isCut: false };
      const through =
        (verb) =>
        (kind, ...rest) =>
          link.isCut ? unreachable() : api[verb](kind, ...rest);
      const own = { get: through('get'), create: through('create'), patch: through('patch') };
      const note = (what) => () => history.push(`${identity} ${what}`);
      const candidate = { identity, address: `${identity}:9300`, elected: note('elected'), deposed: note('deposed') };
      const election = new Election({ api: own, clock, logger }, NAME, candidate);
      election.start();
      return Object.assign(link, { election });
    });
    await clock.advance(60_000);
    return { clock, history, first, second };
  }

  test('one leads for as long as it renews, and the other knows where', async () => {
    const { history, first, second } = await twoCandidates();
    expect(history).toEqual(['first elected']);
    expect([first.election.leaderElsewhere, second.election.leaderElsewhere]).toEqual([undefined, 'first:9300']);
  });

  test('a leader that is cut off gives up before the other takes over', async () => {
    const { clock, history, first } = await twoCandidates();
    first.isCut = true;
    await clock.advance(14_000);
    expect(history).toEqual(['first elected', 'first deposed', 'second elected']);
  });

  test('a leader that resigns is replaced in one round', async () => {
    const { clock, history, first } = await twoCandidates();
    await first.election.resign();
    await clock.advance(2000);
    expect(history).toEqual(['first elected', 'second elected']);
  });
});
