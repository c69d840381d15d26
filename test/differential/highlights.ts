import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { packBulks, readLines } from '../../bench/corpora/corpus.ts';
import { Engine } from '../../bench/engine.ts';
import { compareFragments, highlightedTopTen, OFFSET_SOURCES, sampleOf } from '../../bench/highlights.ts';
import { deleteIndex, listIndices, load } from '../../bench/loading.ts';
import { drawQueries, readQueries } from '../../bench/queries.ts';
import { sherdServer } from '../../bench/server.ts';

const REQUIRED_SHARE = 0.99;

const { analysis, ...stored } = OFFSET_SOURCES;
const MAPPINGS = { properties: { text: { ...analysis, fields: stored } } };

/** A type of highlighter, and the field whose offsets it takes. */
const CASES = [
  ['unified', 'text'],
  ['unified', 'text.postings'],
  ['unified', 'text.vectors'],
  ['plain', 'text'],
  ['plain', 'text.postings'],
  ['fvh', 'text.vectors'],
];

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Not a whole number.');
  return Number(text);
}

const options = new Command('test:highlights')
  .description(
    'Highlights the same searches in Sherd and in a peer, and fails unless 99% of the hits get equal fragments.',
  )
  .requiredOption('--peer <url>', 'an Elasticsearch or OpenSearch to compare with')
  .requiredOption('--docs <file>', 'JSON Lines of documents with a field "text"')
  .option('--max-docs <n>', 'take only the first so many', wholeNumber, Number.POSITIVE_INFINITY)
  .option('--queries <file>', 'JSON Lines of {"query": "+a +b"}, to add to those drawn from the documents')
  .option('--requests <n>', 'how many searches to compare in each case', wholeNumber, 400)
  .option('--types <name...>', 'the highlighters to compare', ['unified', 'plain'])
  .option('--options <json>', 'further options of the highlight', JSON.parse, {})
  .option('--show <n>', 'how many differences to print in each case', wholeNumber, 2)
  .option(
    '--prefix <name>',
    'the index NAME-highlights is made, and deleted, on the peer',
    `differential-${process.pid}`,
  )
  .option('--keep', "use the peer's index from an earlier run with --keep, and leave it")
  .parse()
  .opts();

async function* documents() {
  let count = 0;
  for await (const line of readLines(options.docs)) {
    if (count++ === options.maxDocs) return;
    yield JSON.stringify({ text: JSON.parse(line).text });
  }
}

/** The fragments that only one side has; or all, if they differ only in their order. */
function describe({ request, id, ours, theirs }): string {
  const sides = [ours, theirs].map((highlight) => Object.values(highlight ?? {}).flat());
  const own = sides.map((side, place) => side.filter((fragment) => !sides[1 - place].includes(fragment)));
  const [left, right] = (own.flat().length > 0 ? own : sides).map((side) => JSON.stringify(side));
  return `  ${JSON.parse(request.body).query.query_string.query}, document ${id}\n    Sherd ${left}\n    peer  ${right}`;
}

await using cleanup = new AsyncDisposableStack();
const data = cleanup.adopt(mkdtempSync(join(tmpdir(), 'sherd-highlights-')), (path) =>
  rmSync(path, { recursive: true }),
);
const server = cleanup.use(await sherdServer(data));
await server.start();
const [sherd, peer] = [new Engine('Sherd', server.url), new Engine('Peer', options.peer)];
for (const engine of [sherd, peer]) cleanup.defer(() => engine.close());

const index = { name: `${options.prefix}-highlights`, shards: 1, mappings: MAPPINGS };
const bulks = await packBulks(documents());
const isKept = options.keep && (await listIndices(peer, options.prefix)).includes(index.name);
if (!options.keep) cleanup.defer(() => deleteIndex(peer, index.name));
await Promise.all((isKept ? [sherd] : [sherd, peer]).map((engine) => load(engine, index, bulks)));

const given = options.queries ? await readQueries(options.queries) : [];
const queries = sampleOf([...given, ...(await drawQueries(sherd, index.name))], options.requests);
for (const [type, field] of CASES.filter(([name]) => options.types.includes(name))) {
  const requests = queries.map((query) => highlightedTopTen(index.name, query, { type, ...options.options }, field));
  const { compared, differences } = await compareFragments(sherd, peer, requests);
  const share = 1 - differences.length / compared;
  console.log(`${type} on ${field}: ${(100 * share).toFixed(2)}% of ${compared} hits have the peer's fragments`);
  for (const difference of differences.slice(0, options.show)) console.log(describe(difference));
  if (!(share >= REQUIRED_SHARE)) process.exitCode = 1;
}
