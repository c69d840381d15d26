import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { type RestClient, restClient } from '../testing/client.ts';
import { startSherd } from '../testing/server.ts';
import { findDifference, isFailure, withoutShortcuts } from './compare.ts';
import { Dice } from './dice.ts';
import { withoutGeoShapes } from './geo-polygons.ts';
import { takePages } from './pages.ts';
import { randomSearch } from './requests.ts';
import { Scenario } from './scenario.ts';
import { SharedTerms } from './shared-terms.ts';
import { shrink } from './shrink.ts';

/** A round is one index and this many requests. Its seed is the run's seed plus its number. */
const REQUESTS_IN_ROUND = 250;

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Not a whole number.');
  return Number(text);
}

const options = new Command('test:differential')
  .description('Sends the same generated documents and searches to Sherd and to a peer, and compares the replies.')
  .requiredOption('--peer <url>', 'an Elasticsearch or OpenSearch to compare with')
  .option('--seed <n>', 'the seed of the first round', wholeNumber, Date.now() % 1e9)
  .option('--requests <n>', 'how many searches to compare', wholeNumber, 5000)
  .option('--max-differences <n>', 'stop after this many', wholeNumber, 10)
  .option('--index <name>', 'the index to create and delete; it must not exist', `differential-${process.pid}`)
  .parse()
  .opts();

const tally = { compared: 0, withHits: 0, refused: 0, redrawn: 0, differences: 0 };

async function compare(engines: readonly RestClient[], request) {
  const versions = [request, withoutShortcuts(withoutGeoShapes(request))];
  const [ours, theirs] = await Promise.all(engines.map((engine, at) => takePages(engine, options.index, versions[at])));
  return { theirs: theirs.find(isFailure) ?? theirs[0], difference: findDifference(request.body ?? {}, ours, theirs) };
}

async function report(engines: readonly RestClient[], request: object, difference: string, replay: string) {
  // A smaller request has to fail in the same way, or shrinking would drift towards requests that are merely invalid.
  const kindOf = (text = '') => (text.startsWith('outcome') ? text.slice(0, 40) : /\w*(?=[\d. ]*:)/.exec(text)?.[0]);
  const failsAlike = async (candidate: object) =>
    kindOf((await compare(engines, candidate)).difference) === kindOf(difference);
  const smallest = await shrink(request, failsAlike);
  console.log(
    `\n${(await compare(engines, smallest)).difference ?? `now and then: ${difference}`}\n  ${JSON.stringify(smallest)}\n  replay: ${replay}`,
  );
}

function isDone(): boolean {
  return tally.compared >= options.requests || tally.differences >= options.maxDifferences;
}

async function runRound(engines: readonly RestClient[], seed: number): Promise<void> {
  const dice = new Dice(seed);
  const scenario = new Scenario(dice);
  await using indices = new AsyncDisposableStack();
  for (const engine of engines) {
    await scenario.createIndex(engine, options.index);
    indices.defer(() => engine.delete(`/${options.index}`));
    await scenario.load(engine, options.index);
  }
  const sharedTerms = new SharedTerms(scenario.properties(false), scenario.documents);
  for (let count = 1; count <= REQUESTS_IN_ROUND && !isDone(); count++) {
    let request = randomSearch(dice, scenario.schema);
    for (; sharedTerms.leaveToChance(request); tally.redrawn++) request = randomSearch(dice, scenario.schema);
    const { theirs, difference } = await compare(engines, request);
    tally.compared++;
    if (isFailure(theirs)) tally.refused++;
    else if (theirs.body.hits.hits.length > 0) tally.withHits++;
    if (!difference) continue;
    tally.differences++;
    await report(engines, request, difference, `--seed ${seed} --requests ${count}`);
  }
}

const data = mkdtempSync(join(tmpdir(), 'sherd-differential-'));
const sherd = await startSherd('serve', '--port', '0', '--data', data);
try {
  const engines = [sherd, restClient(options.peer.replace(/\/$/, ''))];
  for (let seed = options.seed; !isDone(); seed++) await runRound(engines, seed);
} finally {
  await sherd.stop();
  rmSync(data, { recursive: true, force: true });
}
const { compared, withHits, refused, redrawn, differences } = tally;
console.log(
  `\nSeed ${options.seed}: ${compared} requests (${withHits} with hits, ${refused} refused by the peer, ${redrawn} redrawn), ${differences} differences.`,
);
process.exitCode = differences === 0 ? 0 : 1;
