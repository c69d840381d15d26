import { parentPort, workerData } from 'node:worker_threads';
import { BlockCache, PAGE_BYTES } from '../block-cache.ts';

// A thread that reads and stores more pages than the cache holds. Every byte of a page is its number.

const cache = new BlockCache(workerData.memory);
const key = { keyHigh: 1, keyLow: 2 };
const pages = Array.from({ length: 12 }, (_, page) => Buffer.alloc(PAGE_BYTES, page));
const copy = Buffer.alloc(PAGE_BYTES);
const outcome = { hits: 0, wrong: 0 };
for (let round = 0, state = workerData.seed; round < 100_000; round++) {
  state = Math.imul(state, 1103515245) + 12345;
  const page = (state >>> 16) % pages.length;
  const start = cache.find(key, page);
  if (start < 0) {
    cache.store(key, page, pages[page], PAGE_BYTES);
    continue;
  }
  cache.bytes.copy(copy, 0, start, start + PAGE_BYTES);
  if (cache.isIntact()) outcome[copy.equals(pages[page]) ? 'hits' : 'wrong']++;
}
parentPort.postMessage(outcome);
