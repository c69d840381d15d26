import type { Corpus } from './corpora/corpus.ts';
import type { Engine } from './engine.ts';
import { load } from './loading.ts';
import type { Query } from './queries.ts';
import type { Server } from './server.ts';

/** What the rows of one run share. */
export interface Workload {
  /** Sherd first. */
  readonly engines: readonly Engine[];
  readonly corpora: { readonly dictionary: Corpus; readonly manuals: Corpus; readonly logs: Corpus };
  /** Those of `--queries`. */
  readonly queries: readonly Query[];
  /** How often each measurement is repeated. */
  readonly rounds: number;
  /** A row that makes an index of its own starts its name with this and a dash, so that it is deleted in the end. */
  readonly prefix: string;
}

/** Loads the corpus into the engines that lack it, and returns the name of its index. */
export async function ensureLoaded({ engines }: Workload, corpus: Corpus): Promise<string> {
  for (const engine of engines) {
    if (!engine.indices.has(corpus.index.name)) await load(engine, corpus.index, await corpus.bulks());
  }
  return corpus.index.name;
}

/** The engines up to the first whose process is not the benchmark's own, so that their figures fall in the right columns. */
export function startedEngines({ engines }: Workload): (Engine & { readonly server: Server })[] {
  const foreign = engines.findIndex(({ server }) => !server);
  return engines.slice(0, foreign < 0 ? undefined : foreign) as (Engine & { server: Server })[];
}
