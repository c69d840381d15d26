import type { Bulk } from '../corpora/corpus.ts';
import { TEXT_MAPPINGS } from '../corpora/text.ts';
import type { Engine } from '../engine.ts';
import { compareFragments, highlightedTopTen, OFFSET_SOURCES, sampleOf } from '../highlights.ts';
import { load, settle } from '../loading.ts';
import { drawQueries } from '../queries.ts';
import { measureLatency, takeTurns } from '../turns.ts';
import type { Workload } from '../workload.ts';
import type { Measurement } from './row.ts';

/** Each source needs an index of its own, so short documents are this many megabytes from the start of the dictionary. */
const SHORT_BULKS = 16;
const SHORT_QUERIES = 200;
const LONG_QUERIES = 32;

/** Below this share of hits with equal fragments, the engines cannot be said to do the same work. */
const LEAST_AGREEMENT = 0.95;

type Source = keyof typeof OFFSET_SOURCES;
const SOURCES = Object.keys(OFFSET_SOURCES) as Source[];

/** The default highlighter with each source of offsets, and what storing them adds to an index. */
export async function* highlighting(workload: Workload): AsyncIterable<Measurement> {
  const { dictionary, manuals } = workload.corpora;
  const short = await loadEach(workload, 'short', (await dictionary.bulks()).slice(0, SHORT_BULKS));
  yield* timeEach(workload, 'short', short, SHORT_QUERIES);
  const long = await loadEach(workload, 'long', await manuals.bulks());
  yield* timeEach(workload, 'long', long, LONG_QUERIES);
  const sizesOf = (index: string) => takeTurns(workload.engines, 0, (engine) => liveBytes(engine, index));
  const base = await sizesOf(long.analysis);
  for (const source of ['postings', 'vectors'] as const) {
    const values = (await sizesOf(long[source])).map((size, engine) => 100 * (size / base[engine] - 1));
    yield { name: `Size that offsets in ${source} add, long documents`, unit: '%', better: 'lower', values };
  }
}

/** Returns the name of each source's index, which has one segment a shard. */
async function loadEach({ engines, corpora, prefix }: Workload, label: string, bulks: readonly Bulk[]) {
  const names = {} as Record<Source, string>;
  for (const source of SOURCES) {
    const { shards } = corpora.manuals.index;
    const name = `${prefix}-${label}-${source}`;
    const mappings = { properties: { ...TEXT_MAPPINGS.properties, text: OFFSET_SOURCES[source] } };
    for (const engine of engines.filter(({ indices }) => !indices.has(name))) {
      await load(engine, { name, shards, mappings }, bulks);
      await engine.json('POST', `/${name}/_forcemerge?max_num_segments=1`);
      await settle(engine, name);
    }
    names[source] = name;
  }
  return names;
}

async function* timeEach(workload: Workload, label: string, indices: Record<Source, string>, count: number) {
  const [sherd, ...peers] = workload.engines;
  const drawn = await drawQueries(sherd, indices.analysis);
  const given = sampleOf(workload.queries, count / 2);
  const queries = [...given, ...sampleOf(drawn, count - given.length)];
  for (const source of SOURCES) {
    const requests = queries.map((query) => highlightedTopTen(indices[source], query));
    for (const peer of peers) {
      const { compared, differences } = await compareFragments(sherd, peer, requests);
      if (differences.length <= (1 - LEAST_AGREEMENT) * compared) continue;
      throw new Error(
        `${differences.length} of ${compared} hits have other fragments: ${JSON.stringify(differences[0])}`,
      );
    }
    yield* await measureLatency(`Highlights, ${label}, from ${source}`, workload, requests);
  }
}

async function liveBytes(engine: Engine, index: string): Promise<number> {
  const segments = await engine.json<{ size: string }[]>('GET', `/_cat/segments/${index}?h=size&bytes=b&format=json`);
  return segments.reduce((sum, { size }) => sum + Number(size), 0);
}
