import { setTimeout } from 'node:timers/promises';
import type { Bulk } from '../corpora/corpus.ts';
import type { Engine, Request } from '../engine.ts';
import { deleteIndex, load } from '../loading.ts';
import { drawQueries } from '../queries.ts';
import { shuffled } from '../random.ts';
import { topTen } from '../searches.ts';
import { percentile, requireAgreement, takeTurns } from '../turns.ts';
import { ensureLoaded, type Workload } from '../workload.ts';
import type { Measurement } from './row.ts';

const CLIENTS = 8;
/** The same pace for every engine, or the one that indexes faster would have less time left to search. */
const INDEXED_PER_SECOND = 5000;
const WARMING_BULKS = 16;
/** The engines are warm once none has beaten its best rate by 3% for this many turns. */
const STEADY_TURNS = 3;
const MOST_WARMING_TURNS = 15;

/** In each turn, the clients share out the top 10 of every query. */
export async function* throughput(workload: Workload): AsyncIterable<Measurement> {
  const { engines, corpora, prefix } = workload;
  const index = await ensureLoaded(workload, corpora.dictionary);
  const queries = [...workload.queries, ...(await drawQueries(engines[0], index))];
  const requests = shuffled(queries.filter(({ queryClass }) => queryClass)).map((query) => topTen(index, query));
  await requireAgreement(engines, requests);
  await warmTogether(engines, requests);
  yield await measureRate('alone', workload, (engine) => searchAll(engine, requests));

  const growing = { ...corpora.dictionary.index, name: `${prefix}-growing` };
  const bulks = await corpora.dictionary.bulks();
  for (const engine of engines) await load(engine, growing, bulks.slice(0, WARMING_BULKS));
  const pending = engines.map(() => cycle(bulks, WARMING_BULKS));
  yield await measureRate('during indexing', workload, async (engine) => {
    const searched = new AbortController();
    const [rate] = await Promise.all([
      searchAll(engine, requests).finally(() => searched.abort()),
      indexSteadily(engine, growing.name, pending[engines.indexOf(engine)], searched.signal),
    ]);
    return rate;
  });
  for (const engine of engines) await deleteIndex(engine, growing.name);
}

/** With all the clients, since they keep threads busy that one client alone never needs. */
async function warmTogether(engines: readonly Engine[], requests: readonly Request[]): Promise<void> {
  let best = engines.map(() => 0);
  for (let turn = 0, steady = 0; steady < STEADY_TURNS && turn < MOST_WARMING_TURNS; turn++) {
    const rates = await takeTurns(engines, turn, (engine) => searchAll(engine, requests));
    steady = rates.some((rate, engine) => rate > 1.03 * best[engine]) ? 0 : steady + 1;
    best = rates.map((rate, engine) => Math.max(rate, best[engine]));
  }
}

/** The first turn does not count, since the work may be new to an engine. */
async function measureRate(
  condition: string,
  { engines, rounds }: Workload,
  act: (engine: Engine) => Promise<number>,
): Promise<Measurement> {
  const turns: number[][] = [];
  for (let turn = 0; turn <= rounds; turn++) turns.push(await takeTurns(engines, turn, act));
  const ratesOf = (engine: number): number[] => turns.slice(1).map((rates) => rates[engine]);
  const values = engines.map((_, engine) => percentile(ratesOf(engine), 0.5));
  return { name: `Searches from ${CLIENTS} clients, ${condition}`, unit: '/s', better: 'higher', values };
}

/** Returns the searches a second. */
async function searchAll(engine: Engine, requests: readonly Request[]): Promise<number> {
  const pending = requests.values();
  const client = async (): Promise<void> => {
    for (const request of pending) await engine.send(request);
  };
  const began = performance.now();
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return (1000 * requests.length) / (performance.now() - began);
}

/** It ends with a refresh, so that no work is left over for another engine's turn. */
async function indexSteadily(engine: Engine, index: string, bulks: Iterator<Bulk>, until: AbortSignal): Promise<void> {
  for (let due = performance.now(); !until.aborted; await setTimeout(Math.max(0, due - performance.now()))) {
    const { body, docCount }: Bulk = bulks.next().value;
    const reply = await engine.send({ method: 'POST', path: `/${index}/_bulk`, body });
    if (!reply.includes('"errors":false')) throw new Error(`${engine.name} refused a document`);
    due += (1000 * docCount) / INDEXED_PER_SECOND;
  }
  await engine.json('POST', `/${index}/_refresh`);
}

function* cycle<T>(items: readonly T[], start: number): Iterator<T> {
  for (let at = start; ; at++) yield items[at % items.length];
}
