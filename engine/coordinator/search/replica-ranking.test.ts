import { expect, test } from 'vitest';
import { ReplicaRanking } from './replica-ranking.ts';

const NODES = ['a', 'b'];
const IDLE = { serviceTime: 5, queue: 0 };

function measured(responseTime, load) {
  const ranking = new ReplicaRanking();
  ranking.answered('a', responseTime, load);
  ranking.answered('b', 10, IDLE);
  return ranking;
}

test.each([
  ['answers slowly', 50, IDLE],
  ['has a queue', 6, { serviceTime: 5, queue: 2 }],
  ['has failed', 1, undefined],
])('a node that %s is passed over', (_, responseTime, load) => {
  expect(measured(responseTime, load).best(NODES, 0)).toBe('b');
});

test('the fastest node is chosen until calls to it pile up', () => {
  const ranking = measured(6, IDLE);
  expect(ranking.best(NODES, 0)).toBe('a');
  ranking.sent('a');
  expect(ranking.best(NODES, 0)).toBe('b');
});

test('a node that was slow is tried again once the other slows a little', () => {
  const ranking = measured(500, IDLE);
  for (let search = 0; search < 200; search++) ranking.best(NODES, 0);
  ranking.answered('b', 12, IDLE);
  expect(ranking.best(NODES, 0)).toBe('a');
});

test('a node that was never measured is tried first', () => {
  expect(measured(6, IDLE).best([...NODES, 'c'], 0)).toBe('c');
});
