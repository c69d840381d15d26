import { countDocuments } from '../corpora/corpus.ts';
import { load, warmIndexing } from '../loading.ts';
import { percentile, takeTurns } from '../turns.ts';
import type { Workload } from '../workload.ts';
import type { Measurement } from './row.ts';

/** A load of more bulks than this lasts long enough to be its own average. */
const MOST_REPEATED_BULKS = 256;

/**
 * Whole loads in turn. The last stays, for the rows that search. Sherd does not go first, since it merges once more
 * when it has come to rest, and that would fall in the peer's turn.
 */
export async function* indexing({ engines, corpora, rounds }: Workload): AsyncIterable<Measurement> {
  for (const corpus of [corpora.dictionary, corpora.logs]) {
    const bulks = await corpus.bulks();
    const passes: number[][] = [];
    for (let turn = 0; turn < (bulks.length > MOST_REPEATED_BULKS ? 1 : rounds); turn++) {
      const seconds = await takeTurns(engines, 1, async (engine) => {
        if (turn === 0) await warmIndexing(engine, corpus.index, bulks);
        return load(engine, corpus.index, bulks);
      });
      passes.push(seconds);
    }
    const ratesOf = (engine: number) => passes.map((seconds) => countDocuments(bulks) / seconds[engine]);
    const values = engines.map((_, engine) => percentile(ratesOf(engine), 0.5));
    yield { name: `Bulk indexing until searchable, ${corpus.name}`, unit: 'docs/s', better: 'higher', values };
  }
}
