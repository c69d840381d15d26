import { expect, test } from 'vitest';
import { findForcedMerge, findMerge, findTidyingMerge } from './merge-policy.ts';

const MB = 2 ** 20;
const segment = (size, deletedCount = 0) => ({ file: { name: '', size, checksum: 0 }, docCount: 100, deletedCount });

test('a steady load keeps few segments, and rewrites each byte about once a tier', () => {
  const segments = [];
  let rewritten = 0;
  for (let count = 0; count < 3000; count++) {
    segments.push(segment(2 * MB));
    for (let run = findMerge(segments, {}); run; run = findMerge(segments, {})) {
      const size = run.reduce((sum, { file }) => sum + file.size, 0);
      expect(size).toBeLessThanOrEqual(2048 * MB);
      segments.splice(segments.indexOf(run[0]), run.length, segment(size));
      rewritten += size;
    }
    expect(segments.length).toBeLessThan(40);
  }
  expect(rewritten / (6000 * MB)).toBeLessThan(3.5);
});

test('a backlog is merged in wider runs, which leave a large segment alone', () => {
  const segments = [segment(500 * MB), ...Array.from({ length: 80 }, () => segment(2 * MB))];
  expect(findMerge(segments, {})).toEqual(segments.slice(1, 41));
});

test('too many deletes get the most wasteful segment rewritten', () => {
  const wasteful = segment(100 * MB, 50);
  expect(findMerge([segment(200 * MB, 1), wasteful], {})).toBeUndefined();
  expect(findMerge([segment(100 * MB, 1), wasteful], {})).toEqual([wasteful]);
});

test('a forced merge takes the smallest run that reaches the count', () => {
  const segments = [9, 1, 2, 3].map((size) => segment(size));
  expect(findForcedMerge(segments, { maxSegments: 2 }, {})).toEqual(segments.slice(1));
  expect(findForcedMerge(segments, { maxSegments: 4 }, {})).toBeUndefined();
  expect(findForcedMerge([segment(9, 5), segment(9, 11)], { onlyExpungeDeletes: true }, {})).toEqual([segment(9, 11)]);
});

test('a shard at rest merges its longest cheap run, but not a trickle into a large segment', () => {
  const segments = [300, 11, 1, 20, 9, 290, 4, 4].map((size) => segment(size * MB));
  expect(findTidyingMerge(segments, {})).toEqual(segments.slice(1, 5));
  expect(
    findTidyingMerge(
      [100, 1].map((size) => segment(size * MB)),
      {},
    ),
  ).toBeUndefined();
  expect(findTidyingMerge([segment(900), segment(900)], {})).toBeUndefined();
});
