import { type Comparison, findDifferences } from './answers.ts';
import type { Engine, Request } from './engine.ts';
import type { Measurement } from './rows/row.ts';

/** Turns this short let whatever else the machine does fall on all engines alike. */
const REQUESTS_PER_TURN = 40;
/** Short rounds are repeated for this long, so that a pass gives a compiler time to act. */
const PASS_MILLISECONDS = 500;
/** An engine is warm once this many passes running have not beaten its best by 3%. */
const STEADY_PASSES = 3;
const WARMING_MILLISECONDS = 5000;

/** Each engine in turn, starting with a different one each time. The results are in the engines' order. */
export async function takeTurns<T>(engines: readonly Engine[], turn: number, act: (engine: Engine) => Promise<T>) {
  const results: T[] = [];
  for (let step = 0; step < engines.length; step++) {
    const index = (turn + step) % engines.length;
    results[index] = await act(engines[index]);
  }
  return results;
}

export function percentile(values: readonly number[], share: number): number {
  return values.toSorted((left, right) => left - right)[Math.ceil(share * values.length) - 1];
}

/** Compares the answers, warms the engines, and times the requests one at a time. */
export async function measureLatency(
  name: string,
  { engines, rounds }: { readonly engines: readonly Engine[]; readonly rounds: number },
  requests: readonly Request[],
  compare?: Comparison,
): Promise<Measurement[]> {
  await requireAgreement(engines, requests, compare);
  await warm(engines, requests);
  const times = await runPass(engines, requests, rounds);
  return Object.entries({ median: 0.5, '99th percentile': 0.99 }).map(([label, share]) => ({
    name: `${name}: ${label}`,
    unit: 'ms',
    better: 'lower',
    values: times.map((own) => percentile(own, share)),
  }));
}

export async function requireAgreement(engines: readonly Engine[], requests: readonly Request[], compare?: Comparison) {
  const differences = await findDifferences(engines, requests, compare);
  if (differences.length > 0) throw new Error(`${differences.length} answers differ. ${differences[0]}`);
}

/** Until times stop falling. Once `milliseconds` have passed, the first pass in which they do not fall is enough. */
export async function warm(
  engines: readonly Engine[],
  requests: readonly Request[],
  milliseconds = WARMING_MILLISECONDS,
) {
  const deadline = performance.now() + milliseconds;
  let best = engines.map(() => Number.POSITIVE_INFINITY);
  for (let steady = 0; steady < (performance.now() < deadline ? STEADY_PASSES : 1); ) {
    const medians = (await runPass(engines, requests, 1)).map((own) => percentile(own, 0.5));
    steady = medians.some((median, index) => median < 0.97 * best[index]) ? 0 : steady + 1;
    best = medians.map((median, index) => Math.min(median, best[index]));
  }
}

/** At least so many rounds. Returns each engine's times. */
async function runPass(engines: readonly Engine[], requests: readonly Request[], rounds: number): Promise<number[][]> {
  const times = engines.map((): number[] => []);
  const end = performance.now() + PASS_MILLISECONDS;
  for (let round = 0; round < rounds || performance.now() < end; round++) await runRound(engines, requests, times);
  return times;
}

async function runRound(engines: readonly Engine[], requests: readonly Request[], times: number[][]): Promise<void> {
  for (let start = 0; start < requests.length; start += REQUESTS_PER_TURN) {
    await takeTurns(engines, start / REQUESTS_PER_TURN, async (engine) => {
      for (const request of requests.slice(start, start + REQUESTS_PER_TURN)) {
        const began = performance.now();
        await engine.send(request);
        times[engines.indexOf(engine)].push(performance.now() - began);
      }
    });
  }
}
