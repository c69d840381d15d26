import { type Clock, sleep } from '../base/clock.ts';

const TURN_MILLIS = 10;

/** Maps on the main thread, and lets requests and heartbeats through in between: a script may take long over a batch. */
export async function mapInTurns<T, R>(clock: Clock, items: readonly T[], map: (item: T) => R): Promise<R[]> {
  const results: R[] = [];
  let turnEnd = clock.elapsed() + TURN_MILLIS;
  for (const item of items) {
    results.push(map(item));
    if (clock.elapsed() < turnEnd) continue;
    await sleep(clock, 0);
    turnEnd = clock.elapsed() + TURN_MILLIS;
  }
  return results;
}
