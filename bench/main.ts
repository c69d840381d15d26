import { availableParallelism, cpus } from 'node:os';
import { Command, InvalidArgumentError, Option } from 'commander';
import { reasonOf } from '../engine/base/errors.ts';
import { findDifferences } from './answers.ts';
import { Corpus, type Documents, readLines } from './corpora/corpus.ts';
import { generateLogs, LOG_MAPPINGS } from './corpora/logs.ts';
import { generateEntries, generateManuals, TEXT_MAPPINGS } from './corpora/text.ts';
import { Engine } from './engine.ts';
import { deleteIndex, listIndices } from './loading.ts';
import { temporaryFolder } from './own-sherd.ts';
import { drawQueries, readQueries } from './queries.ts';
import { tableHead, tableRow } from './report.ts';
import { ROWS } from './rows/rows.ts';
import { exactCount, topTen } from './searches.ts';
import { type Server, shellServer, sherdServer } from './server.ts';
import { ensureLoaded, type Workload } from './workload.ts';

const GENERATED_MANUALS = 150;

interface Flags {
  readonly url?: string;
  readonly data?: string;
  readonly peer?: string[];
  readonly peerCommand?: string[];
  readonly docs?: string;
  readonly generate: number;
  readonly manuals?: string;
  readonly logs: number;
  readonly queries?: string;
  readonly shards: number;
  readonly prefix: string;
  readonly rounds: number;
  readonly rows?: string[];
  readonly verify?: true;
  readonly keep?: true;
}

const program = new Command('npm run bench --')
  .description(
    'Times Sherd over HTTP, in turn with any peers, once their answers agree. A ratio above 1 favours Sherd.',
  )
  .option('--url <url>', 'a running Sherd; without it, one is started')
  .addOption(new Option('--data <folder>', 'the data of the Sherd that is started; else temporary').conflicts('url'))
  .option('--peer <url...>', 'an OpenSearch or Elasticsearch to compare with')
  .option('--peer-command <command...>', 'runs the peer in the foreground, so that starts and memory can be measured')
  .option('--docs <file>', 'the dictionary: JSON Lines of short documents with a field "text"')
  .option('--generate <count>', 'how many entries to make up, without --docs', positiveInteger, 200_000)
  .option('--manuals <file>', 'JSON Lines of long documents with a field "text"; else made up')
  .option('--logs <count>', 'how many log lines to make up', positiveInteger, 500_000)
  .option('--queries <file>', 'JSON Lines of {"query": "+a +b", "tags": ["intersection"]}')
  .option('--shards <count>', 'primary shards', positiveInteger, 1)
  .option('--prefix <name>', 'indices named NAME-* are made, and deleted, on every engine', indexName, 'sherd-bench')
  .option('--rounds <count>', 'repeats of each measurement', positiveInteger, 3)
  .addOption(new Option('--rows <name...>', 'measure only these').choices([...ROWS.keys()]))
  .option('--verify', "time nothing, but compare every query's answers; exits with 1 on a difference")
  .option('--keep', 'use the indices that an earlier run with --keep left, and leave them')
  .action(run);

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));
await program.parseAsync().catch(reportFailure);

async function run(flags: Flags): Promise<void> {
  const { peer: peers = [], peerCommand: commands = [], prefix, rounds } = flags;
  if (flags.verify && peers.length === 0) throw new Error('--verify needs a --peer');
  if (commands.length > peers.length) throw new Error('each --peer-command needs a --peer, at which it will serve');
  const queries = flags.queries ? await readQueries(flags.queries) : [];

  await using cleanup = new AsyncDisposableStack();
  const engines: Engine[] = [];
  const connect = async (name: string, where: string | Server): Promise<void> => {
    const engine = typeof where === 'string' ? new Engine(name, where) : new Engine(name, where.url, where);
    await cleanup.use(engine.server)?.start();
    cleanup.defer(() => engine.close());
    const left = await listIndices(engine, prefix);
    if (flags.keep) for (const index of left) engine.indices.add(index);
    else cleanup.defer(() => deleteIndices(engine, prefix).catch(reportFailure));
    engines.push(engine);
  };
  await connect('Sherd', flags.url ?? (await sherdServer(flags.data ?? temporaryFolder())));
  for (const [number, url] of peers.entries()) {
    const name = peers.length > 1 ? `Peer ${number + 1}` : 'Peer';
    await connect(name, commands[number] ? shellServer(url, commands[number]) : url);
  }
  const workload = { engines, corpora: corporaOf(flags), queries, rounds, prefix };
  await (flags.verify ? verify(workload) : measure(workload, flags.rows));
}

function corporaOf({ docs, generate, manuals, logs, prefix, shards }: Flags): Workload['corpora'] {
  const corpus = (name: string, mappings: object, documents: () => Documents) =>
    new Corpus(name, { name: `${prefix}-${name}`, shards, mappings }, documents);
  return {
    dictionary: corpus('dictionary', TEXT_MAPPINGS, () => (docs ? readLines(docs) : generateEntries(generate))),
    manuals: corpus('manuals', TEXT_MAPPINGS, () =>
      manuals ? readLines(manuals) : generateManuals(GENERATED_MANUALS),
    ),
    logs: corpus('logs', LOG_MAPPINGS, () => generateLogs(logs)),
  };
}

/** A row that fails is reported, and the others go on. */
async function measure(workload: Workload, chosen: readonly string[] | undefined): Promise<void> {
  console.log(`${availableParallelism()} cores of ${cpus()[0]?.model}\n\n${tableHead(workload.engines)}`);
  for (const [name, row] of ROWS) {
    if (chosen && !chosen.includes(name)) continue;
    try {
      for await (const measurement of row(workload)) console.log(tableRow(measurement));
    } catch (error) {
      reportFailure(`the row [${name}] failed: ${reasonOf(error)}`);
    }
  }
}

async function verify(workload: Workload): Promise<void> {
  const { engines, corpora } = workload;
  const index = await ensureLoaded(workload, corpora.dictionary);
  const queries = [...workload.queries, ...(await drawQueries(engines[0], index))];
  const requests = queries.flatMap((query) => [topTen(index, query), exactCount(index, query)]);
  const differences = await findDifferences(engines, requests);
  for (const difference of differences) console.log(difference);
  console.log(`${differences.length} differences in the top 10 and the exact count of ${queries.length} queries`);
  if (differences.length > 0) process.exitCode = 1;
}

function reportFailure(error: unknown): void {
  console.error(`bench: ${reasonOf(error)}`);
  process.exitCode = 1;
}

async function deleteIndices(engine: Engine, prefix: string): Promise<void> {
  for (const index of await listIndices(engine, prefix)) await deleteIndex(engine, index);
}

function positiveInteger(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(text);
}

/** The indices get deleted, so this must not be a pattern or a list. */
function indexName(text: string): string {
  if (!/^[a-z0-9][a-z0-9._-]*$/.test(text)) throw new InvalidArgumentError('It must be the name of one index.');
  return text;
}
