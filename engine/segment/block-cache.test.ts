import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { expect, test } from 'vitest';
import { BlockCache, PAGE_BYTES } from './block-cache.ts';

const key = { keyHigh: 1, keyLow: 2 };
const content = Buffer.alloc(PAGE_BYTES, 7);

test('the cache stays within its budget, and takes memory only for what it holds', () => {
  const cache = BlockCache.create(1 << 20);
  cache.store(key, 5, content, PAGE_BYTES);
  expect(cache.usedBytes).toBe(PAGE_BYTES);
  for (let page = 0; page < 2000; page++) cache.store(key, page, content, PAGE_BYTES);
  expect(cache.usedBytes).toBeGreaterThan(0.8 * 2 ** 20);
  expect(cache.bytes.length).toBeLessThanOrEqual(1 << 20);
});

test('a page in use outlasts a scan, and is not taken for that of another file', () => {
  const cache = BlockCache.create(0);
  for (let page = 0; page < 100; page++) {
    cache.store(key, page, content, PAGE_BYTES);
    expect(cache.find(key, 0)).toBeGreaterThan(0);
  }
  expect([cache.find(key, 1), cache.find({ ...key, keyLow: 3 }, 0)]).toEqual([-1, -1]);
});

test('a loop over more pages than fit finds most of those that do', () => {
  const cache = BlockCache.create(0);
  let hits = 0;
  for (let step = 0; step < 1000; step++) {
    if (cache.find(key, step % 10) >= 0) hits++;
    else cache.store(key, step % 10, content, PAGE_BYTES);
  }
  expect(hits).toBeGreaterThan(500);
});

test('pages that are no longer used make way for those that are', () => {
  const cache = BlockCache.create(0);
  const read = (page) => cache.find(key, page) >= 0 || cache.store(key, page, content, PAGE_BYTES);
  for (let page = 0; page < 8; page++) read(page);
  for (let step = 0; step < 80; step++) read(100 + (step % 8));
  expect([...Array(8).keys()].filter((page) => cache.find(key, 100 + page) < 0)).toEqual([]);
});

test('pages on probation displace each other rather than the rest', () => {
  const cache = BlockCache.create(0);
  for (let page = 0; page < 40; page++) cache.store(key, page, content, PAGE_BYTES, page >= 7);
  expect([...Array(40).keys()].filter((page) => cache.find(key, page) >= 0)).toEqual([0, 1, 2, 3, 4, 5, 6, 39]);
});

test('a reader learns that another thread replaced its page', () => {
  const cache = BlockCache.create(0);
  const other = new BlockCache(cache.memory);
  other.store(key, 0, content, PAGE_BYTES);
  expect([cache.bytes[cache.find(key, 0)], cache.isIntact()]).toEqual([7, true]);
  for (let page = 1; page < 100; page++) other.store(key, page, content, PAGE_BYTES);
  expect(cache.isIntact()).toBe(false);
});

test("threads that evict each other's pages never accept a torn one", async () => {
  const { memory } = BlockCache.create(0);
  const program = new URL('testing/cache-churn.ts', import.meta.url);
  const threads = [1, 2, 3].map((seed) => once(new Worker(program, { workerData: { memory, seed } }), 'message'));
  for (const [{ hits, wrong }] of await Promise.all(threads)) {
    expect(hits).toBeGreaterThan(0);
    expect(wrong).toBe(0);
  }
});
