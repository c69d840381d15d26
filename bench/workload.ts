import type { Corpus } from './corpus.ts';
import type { Engine } from './engine.ts';
import { type IndexPlan, load } from './loading.ts';
import type { Query } from './queries.ts';

/** What the rows of one run share. */
export interface Workload {
  /** Sherd first. */
  readonly engines: readonly Engine[];
  readonly index: IndexPlan;
  readonly corpus: Corpus;
  readonly queries: readonly Query[];
  /** How often each measurement is repeated. */
  readonly rounds: number;
  /** The engines whose index holds the whole corpus. */
  readonly loaded: Set<Engine>;
}

export async function ensureLoaded({ engines, index, corpus, loaded }: Workload): Promise<void> {
  for (const engine of engines) {
    if (!loaded.has(engine)) await load(engine, index, corpus.bulks);
    loaded.add(engine);
  }
}
