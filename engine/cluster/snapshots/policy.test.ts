import { expect, test } from 'vitest';
import { expiredSnapshots } from './policy.ts';
import { parseSchedule } from './schedule.ts';

const WEDNESDAY_NOON = Date.parse('2025-01-01T12:00:00Z');

test.each([
  ['0 30 1 * * ?', '2025-01-02T01:30:00'],
  ['0 0/20 * * * ?', '2025-01-01T12:20:00'],
  ['0 0 3 ? * 1', '2025-01-05T03:00:00'],
  ['0 0 3 ? * MON-FRI', '2025-01-02T03:00:00'],
  ['0 0 0 L * ?', '2025-01-31T00:00:00'],
  ['0 0 0 1 1 ? 2099', '2099-01-01T00:00:00'],
  ['0 3 * * 1', '2025-01-06T03:00:00'],
  ['6h', '2025-01-01T18:00:00'],
])('the schedule %s comes next at %s', (schedule, next) => {
  expect(new Date(parseSchedule(schedule)(WEDNESDAY_NOON)).toISOString()).toBe(`${next}.000Z`);
});

test.each(['nightly', '0 61 * * * ?', '* *', ''])('[%s] is no schedule', (schedule) => {
  expect(() => parseSchedule(schedule)).toThrow('invalid schedule');
});

test('retention counts only whole snapshots, and keeps the least number however old', () => {
  const snapshots = ['SUCCESS', 'PARTIAL', 'SUCCESS', 'SUCCESS', 'FAILED'].map((state, startedAt) => ({
    state,
    startedAt,
  }));
  const expired = (retention) =>
    expiredSnapshots(snapshots, retention, 10)
      .map(({ startedAt }) => startedAt)
      .sort();
  expect(expired({})).toEqual([]);
  expect(expired({ maxCount: 2 })).toEqual([0, 1]);
  expect(expired({ expireAfter: 7 })).toEqual([0, 1, 2]);
  expect(expired({ expireAfter: 1, minCount: 2 })).toEqual([0, 1, 4]);
});
