import { countDocuments } from '../corpora/corpus.ts';
import { load } from '../loading.ts';
import { percentile, takeTurns } from '../turns.ts';
import type { Workload } from '../workload.ts';
import type { Measurement } from './row.ts';

const WARMING_BULKS = 64;

/** Whole loads in turn, after one to warm up. */
export async function* indexing({ engines, corpora, rounds }: Workload): AsyncIterable<Measurement> {
  const { index } = corpora.dictionary;
  const bulks = await corpora.dictionary.bulks();
  await takeTurns(engines, 0, (engine) => load(engine, index, bulks.slice(0, WARMING_BULKS)));
  const passes: number[][] = [];
  for (let turn = 0; turn < rounds; turn++) {
    passes.push(await takeTurns(engines, turn, (engine) => load(engine, index, bulks)));
  }
  const ratesOf = (engine: number) => passes.map((seconds) => countDocuments(bulks) / seconds[engine]);
  const values = engines.map((_, engine) => percentile(ratesOf(engine), 0.5));
  yield { name: 'Bulk indexing, until searchable', unit: 'docs/s', better: 'higher', values };
}
