import { expect, test } from 'vitest';
import { compareAggregations, compareRanking, compareSorting } from './answers.ts';

const reply = (value, scores) => ({
  hits: { total: { value, relation: 'eq' }, hits: Object.entries(scores).map(([_id, _score]) => ({ _id, _score })) },
});
const ours = reply(9, { a: 3, b: 3, c: 2, d: 1 });

test('rankings agree despite the order of ties, a different tie for last place and rounding', () => {
  expect(compareRanking(ours, reply(9, { b: 3, a: 3, c: 2.000004, e: 1 }))).toBeUndefined();
});

test('rankings differ by a total, a missing hit, a score or a document', () => {
  const others = [
    reply(8, { a: 3, b: 3, c: 2, d: 1 }),
    reply(9, { a: 3, b: 3, c: 2 }),
    reply(9, { a: 3, b: 3, c: 2.0001, d: 1 }),
    reply(9, { a: 3, b: 3, e: 2, d: 1 }),
  ];
  expect(others.map((theirs) => compareRanking(ours, theirs))).toEqual([
    'totals are eq 9 and eq 8',
    'there are 4 and 3 hits',
    'scores at rank 3 are 2 and 2.0001',
    'document c is at rank 3 in only one',
  ]);
});

test('sorted pages differ by a sort value but not by a document, and aggregations by any figure', () => {
  const page = (_id, time) => ({ hits: { hits: [{ _id, sort: [time] }] } });
  expect(compareSorting(page('a', 5), page('b', 5))).toBeUndefined();
  expect(compareSorting(page('a', 5), page('a', 6))).toBe('the answers are [null,[[5]]] and [null,[[6]]]');
  const summed = (sum) => ({ ...ours, aggregations: { bytes: { sum } } });
  expect(compareAggregations(summed(7), summed(7))).toBeUndefined();
  expect(compareAggregations(summed(7), summed(8))).toContain('{"sum":8}');
});
