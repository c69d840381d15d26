import { randomBytes } from 'node:crypto';
import { setImmediate as idle } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { silentLogger } from '../../engine/base/logger.ts';
import { emptyState, withEntry } from '../../engine/cluster/state.ts';
import { SECRETS } from '../kube/kinds.ts';
import { FakeApi } from '../testing/fake-api.ts';
import { SecretStateStore } from './secret-state-store.ts';

const HEAD = { namespace: 'shop', name: 'search-state' };
const storeOn = (api) => new SecretStateStore(api, { namespace: 'shop', name: 'search' }, silentLogger);
const bumped = (state, epochs = 0) => ({ ...state, epoch: state.epoch + epochs, version: state.version + 1 });
const script = (bytes) => ({ lang: 'painless', source: randomBytes(bytes).toString('base64') });
const withScript = (state, name, bytes = 10) => bumped(withEntry(state, 'scripts', name, script(bytes)));

/** A store in office, with a state of 2 MB that does not compress. */
async function largeState() {
  const api = new FakeApi();
  const store = storeOn(api);
  const first = bumped(emptyState('search', 'id'), 1);
  const state = bumped({
    ...first,
    scripts: new Map(Array.from({ length: 1000 }, (_, at) => [`s${at}`, script(2000)])),
  });
  await store.commit(undefined, first);
  await store.commit(first, state);
  await idle();
  api.writes = [];
  return { api, store, state };
}

async function takeOver(api) {
  const store = storeOn(api);
  const stored = await store.load();
  const state = bumped(stored, 1);
  expect(await store.commit(stored, state)).toBe(true);
  await idle();
  return { store, state };
}

test('a small state is one Secret, and a commit is one write', async () => {
  const api = new FakeApi();
  const store = storeOn(api);
  expect(await store.load()).toBeUndefined();
  const first = bumped(emptyState('search', 'id'), 1);
  await store.commit(undefined, first);
  await store.commit(first, bumped(first));
  expect(api.writes).toEqual(['create search-state', 'patch search-state']);
  expect(await storeOn(api).load()).toEqual(bumped(first));
  expect(await storeOn(api).commit(undefined, first)).toBe(false);
});

test('a state, and even one entry, may be larger than a Secret', async () => {
  const { api, store, state } = await largeState();
  const next = withScript(state, 'huge', 1_500_000);
  expect(await store.commit(state, next)).toBe(true);
  expect(await storeOn(api).load()).toEqual(next);
});

test('a change to one entry replaces only the chunks around it', async () => {
  const { api, store, state } = await largeState();
  await store.commit(state, withScript(state, 's900'));
  await idle();
  expect(api.names(SECRETS).length).toBeGreaterThan(8);
  expect(api.writes.length).toBeLessThanOrEqual(5);
  expect(api.writes).toContainEqual(expect.stringMatching(/^delete search-state-1-2-/));
});

test('a deposed master commits nothing, and the next master clears away what it wrote', async () => {
  const { api, store, state } = await largeState();
  const successor = await takeOver(api);
  const before = api.names(SECRETS);
  expect(await store.commit(state, withScript(state, 's900'))).toBe(false);
  expect(await storeOn(api).load()).toEqual(successor.state);
  expect(api.names(SECRETS)).not.toEqual(before);
  await takeOver(api);
  expect(api.names(SECRETS)).toEqual(before);
});

test('a delete that arrives late cannot hit a chunk that has come back into use', async () => {
  const { api, store, state } = await largeState();
  const delayed = Promise.withResolvers();
  api.before = (verb) => verb === 'delete' && delayed.promise;
  const changed = withScript(state, 's900');
  const reverted = { ...state, version: changed.version + 1 };
  await store.commit(state, changed);
  await store.commit(changed, reverted);
  delayed.resolve();
  await idle();
  expect(await storeOn(api).load()).toEqual(reverted);
});

test('a commit whose answer was lost is found by loading, and the next builds on it', async () => {
  const { api, store, state } = await largeState();
  const next = withScript(state, 's900');
  api.after = (verb) => {
    if (verb === 'patch') throw new Error('connection reset');
  };
  await expect(store.commit(state, next)).rejects.toThrow('connection reset');
  api.after = () => {};
  expect(await store.commit(state, next)).toBe(false);
  expect(await store.load()).toEqual(next);
  expect(await store.commit(next, bumped(next))).toBe(true);
});

test("a change to the head's labels does not depose the master", async () => {
  const { api, store, state } = await largeState();
  await api.patch(SECRETS, HEAD, { metadata: { labels: { backup: 'daily' } } });
  expect(await store.commit(state, bumped(state))).toBe(true);
});

test('a load starts over if a commit drops a chunk under it, and fails by name if a chunk is lost', async () => {
  const { api, store, state } = await largeState();
  const next = withScript(state, 's900');
  api.before = (_verb, name) => {
    if (name === HEAD.name) return undefined;
    const committed = Promise.withResolvers();
    api.before = (verb) => verb === 'get' && committed.promise;
    store.commit(state, next).then(() => setImmediate(committed.resolve));
    return committed.promise;
  };
  expect(await storeOn(api).load()).toEqual(next);
  const lost = api.names(SECRETS).at(-1);
  await api.delete(SECRETS, { ...HEAD, name: lost });
  await expect(storeOn(api).load()).rejects.toThrow(`Secret [${lost}], a part of the cluster state, is missing`);
});
