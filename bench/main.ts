import { availableParallelism, cpus } from 'node:os';
import { Command, InvalidArgumentError, Option } from 'commander';
import { reasonOf } from '../engine/base/errors.ts';
import { findDifferences } from './answers.ts';
import { generateDocuments, prepareCorpus, readLines, TEXT_MAPPINGS } from './corpus.ts';
import { Engine } from './engine.ts';
import { deleteIndex } from './loading.ts';
import { drawQueries, readQueries } from './queries.ts';
import { tableHead, tableRow } from './report.ts';
import { ROWS } from './rows/rows.ts';
import { exactCount, topTen } from './searches.ts';
import { startSherd } from './sherd-process.ts';
import { ensureLoaded, type Workload } from './workload.ts';

interface Flags {
  readonly url?: string;
  readonly peer?: string[];
  readonly docs?: string;
  readonly generate: number;
  readonly queries?: string;
  readonly shards: number;
  readonly index: string;
  readonly rounds: number;
  readonly rows?: string[];
  readonly verify?: true;
  readonly keep?: true;
  readonly reuse?: true;
}

const program = new Command('npm run bench --')
  .description(
    'Times Sherd over HTTP, in turn with any peers, once their answers agree. A ratio above 1 favours Sherd.',
  )
  .option('--url <url>', 'a running Sherd; without it, one is started')
  .option('--peer <url...>', 'an OpenSearch or Elasticsearch to compare with')
  .option('--docs <file>', 'JSON Lines of documents with a field "text"')
  .option('--generate <count>', 'how many documents to make up, without --docs', positiveInteger, 200_000)
  .option('--queries <file>', 'JSON Lines of {"query": "+a +b", "tags": ["intersection"]}')
  .option('--shards <count>', 'primary shards', positiveInteger, 1)
  .option('--index <name>', 'the index to use, which is deleted on every engine', indexName, 'sherd-bench')
  .option('--rounds <count>', 'repeats of each measurement', positiveInteger, 3)
  .addOption(new Option('--rows <name...>', 'measure only these').choices([...ROWS.keys()]))
  .option('--verify', "time nothing, but compare every query's answers; exits with 1 on a difference")
  .option('--keep', 'leave the index on the engines')
  .option('--reuse', 'search the index that --keep left, and leave it')
  .action(run);

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));
try {
  await program.parseAsync();
} catch (error) {
  console.error(`bench: ${reasonOf(error)}`);
  process.exitCode = 1;
}

async function run(flags: Flags): Promise<void> {
  const { peer: peers = [] } = flags;
  if (flags.verify && peers.length === 0) throw new Error('--verify needs a --peer');
  if (flags.reuse && !flags.url) throw new Error('--reuse needs --url');
  const corpus = await prepareCorpus(flags.docs ? readLines(flags.docs) : generateDocuments(flags.generate));
  const queries = [...(flags.queries ? await readQueries(flags.queries) : []), ...drawQueries(corpus)];
  const index = { name: flags.index, shards: flags.shards, mappings: TEXT_MAPPINGS };

  await using cleanup = new AsyncDisposableStack();
  const engines = [
    new Engine('Sherd', flags.url ?? cleanup.use(await startSherd()).url),
    ...peers.map((url, number) => new Engine(peers.length > 1 ? `Peer ${number + 1}` : 'Peer', url)),
  ];
  for (const engine of engines) {
    cleanup.defer(() => engine.close());
    await engine.json('GET', '/');
    if (flags.keep || flags.reuse) continue;
    cleanup.defer(() => deleteIndex(engine, index.name).catch((error) => console.error(`bench: ${reasonOf(error)}`)));
  }
  const loaded = new Set(flags.reuse ? engines : []);
  const workload = { engines, index, corpus, queries, rounds: flags.rounds, loaded };
  console.log(`${corpus.docCount} documents, ${index.shards} shard(s), ${queries.length} queries`);
  await (flags.verify ? verify(workload) : measure(workload, flags.rows));
}

async function measure(workload: Workload, chosen: readonly string[] | undefined): Promise<void> {
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}\n\n${tableHead(workload.engines)}`);
  for (const [name, row] of ROWS) {
    if (chosen && !chosen.includes(name)) continue;
    for await (const measurement of row(workload)) console.log(tableRow(measurement));
  }
}

async function verify(workload: Workload): Promise<void> {
  await ensureLoaded(workload);
  const { engines, index, queries } = workload;
  const requests = queries.flatMap((query) => [topTen(index.name, query), exactCount(index.name, query)]);
  const differences = await findDifferences(engines, requests);
  for (const difference of differences) console.log(difference);
  console.log(`${differences.length} differences in the top 10 and the exact count of ${queries.length} queries`);
  if (differences.length > 0) process.exitCode = 1;
}

function positiveInteger(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(text);
}

/** The index gets deleted, so its name must not be a pattern or a list. */
function indexName(text: string): string {
  if (!/^[a-z0-9][a-z0-9._-]*$/.test(text)) throw new InvalidArgumentError('It must be the name of one index.');
  return text;
}
