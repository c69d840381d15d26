import { describe, expect, test, vi } from 'vitest';
import { isError } from '../../engine/base/errors.ts';
import { appendToReplica } from '../../engine/replication/replica-actions.ts';
import { type Plan, simulate } from './simulate.ts';

// Simulated time bounds each wait, so only a slow machine could meet this limit.
vi.setConfig({ testTimeout: 900_000 });

/** `SIMULATION_SEEDS=17` replays one seed, and prints its journal if it fails; `1-5000` runs a range. */
const [FIRST, LAST = FIRST] = (process.env.SIMULATION_SEEDS ?? '1-300').split('-').map(Number);
const SEEDS_A_TEST = 25;

describe('under faults, a cluster keeps the rules, loses nothing, and ends with equal copies', () => {
  for (let first = FIRST; first <= LAST; first += SEEDS_A_TEST) {
    const last = Math.min(first + SEEDS_A_TEST - 1, LAST);
    test(`seeds ${first} to ${last}`, async () => {
      let acknowledged = 0;
      for (let seed = first; seed <= last; seed++) {
        const { world, workload, error } = await simulate(seed);
        if (error && FIRST === LAST) console.log(world.journal.join('\n'));
        if (error) throw new Error(`replay with SIMULATION_SEEDS=${seed}`, { cause: error });
        acknowledged += workload.acknowledged;
      }
      expect(acknowledged).toBeGreaterThan(0);
    });
  }
});

describe.skipIf(process.env.SIMULATION_SEEDS)('the simulation', () => {
  test('runs a seed the same way twice', async () => {
    const [first, second] = [await simulate(7), await simulate(7)];
    expect(first.world.journal.length).toBeGreaterThan(20);
    expect(second.world.journal).toEqual(first.world.journal);
  });

  async function firstFailure(plan: Plan): Promise<string> {
    for (let seed = 1; seed <= 100; seed++) {
      const { error } = await simulate(seed, plan);
      if (error) return String(error);
    }
    return 'none';
  }

  const LOSS = /rule [14] is broken .* lacks it/;

  test('fails when a replica answers before it has synced, against rule 1', async () => {
    const failure = await firstFailure({
      faults: ['crash'],
      tamper: (world) =>
        world.openListeners.push(({ copy }) => {
          const sync = copy.syncForReply.bind(copy);
          copy.syncForReply = async () => void sync().catch(() => {});
        }),
    });
    expect(failure).toMatch(LOSS);
  });

  test('fails when copies answer a deposed primary as if all were well, against rule 2', async () => {
    const failure = await firstFailure({
      faults: ['cutFromMaster'],
      tamper({ network }) {
        network.intercept = ({ name }, serve) =>
          serve().catch((error) => {
            if (name !== appendToReplica.name || !isError(error, 'stale_primary_term_exception')) throw error;
          });
      },
    });
    expect(failure).toMatch(LOSS);
  });

  test('fails when a copy keeps the log that a new primary does not share, against rule 3', async () => {
    const failure = await firstFailure({
      faults: ['cutOneWay', 'crash'],
      tamper: (world) =>
        world.openListeners.push(({ copy }) => {
          copy.truncateLog = async () => {};
        }),
    });
    expect(failure).toMatch(LOSS);
  });
});
