import { createReadStream, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { isDeepStrictEqual } from 'node:util';
import { Command } from 'commander';
import { type RestClient, restClient } from '../../testing/client.ts';
import { startSherd } from '../../testing/server.ts';
import { COMPONENTS, SAMPLES } from './components.ts';

const command = new Command('test:analysis')
  .description('Has Sherd and a peer analyse the same texts, and compares every token.')
  .argument('<documents>', 'a file with one JSON document a line')
  .requiredOption('--peer <url>', 'an Elasticsearch or OpenSearch to compare with')
  .option('--field <name>', 'the field that holds the text', 'text')
  .option('--every <n>', 'take only each nth document', Number, 1)
  .option('--components', 'compare each kind of component, not only standard, english and trigram analysis')
  .option('--index <name>', 'the index to create and delete; it must not exist', `analysis-${process.pid}`)
  .parse();
const options = command.opts();

const MAIN_ANALYSES = [
  { analyzer: 'standard' },
  { analyzer: 'english' },
  { tokenizer: { type: 'ngram', min_gram: 3, max_gram: 3 }, filter: ['lowercase'] },
];
/** Texts go several to a request, as the values of one field. */
const BATCH_CHARACTERS = 20_000;

async function* batches(): AsyncGenerator<string[]> {
  if (options.components) yield* SAMPLES.map((text) => [text]);
  let [batch, length, count] = [[] as string[], 0, 0];
  for await (const line of createInterface(createReadStream(command.args[0]))) {
    if (line.trim() === '' || count++ % options.every !== 0) continue;
    const text = JSON.parse(line)[options.field];
    if (typeof text !== 'string') throw new Error(`document ${count} has no text in [${options.field}]`);
    batch.push(text);
    length += text.length;
    // Where a component leaves off after one value is not compared, as Lucene's differ by accident.
    if (length < BATCH_CHARACTERS && !options.components) continue;
    yield batch;
    [batch, length] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

async function compare(engines: readonly RestClient[], analysis: object, text: string[]) {
  const [ours, theirs] = await Promise.all(
    engines.map(async (engine) => {
      const { body } = await engine.send('POST', `/${options.index}/_analyze`, { ...analysis, text });
      return body.tokens ?? [{ refused: body.error.reason }];
    }),
  );
  const at = [...ours, undefined].findIndex((token, index) => !isDeepStrictEqual(token, theirs[index]));
  const show = (tokens) =>
    tokens
      .slice(Math.max(0, at - 1), at + 3)
      .map((token) => Object.values(token).join(' '))
      .join(' | ');
  return { tokens: theirs.length, difference: at < 0 ? undefined : `  Sherd: ${show(ours)}\n  peer:  ${show(theirs)}` };
}

async function compareAll(engines: readonly RestClient[]): Promise<number> {
  const tallies = (options.components ? COMPONENTS : MAIN_ANALYSES).map((analysis) => ({
    analysis,
    texts: 0,
    tokens: 0,
    differences: [] as string[],
  }));
  for await (const batch of batches()) {
    for (const tally of tallies) {
      const { tokens, difference } = await compare(engines, tally.analysis, batch);
      tally.texts += batch.length;
      tally.tokens += tokens;
      if (difference) tally.differences.push(difference.slice(0, 600));
    }
  }
  for (const { analysis, texts, tokens, differences } of tallies) {
    console.log(`${JSON.stringify(analysis)}: ${texts} texts, ${tokens} tokens, ${differences.length} requests differ`);
    for (const difference of differences.slice(0, 3)) console.log(difference);
  }
  return tallies.filter(({ differences }) => differences.length > 0).length;
}

const data = mkdtempSync(join(tmpdir(), 'sherd-analysis-'));
const sherd = await startSherd('serve', '--port', '0', '--data', data);
try {
  const engines = [sherd, restClient(options.peer.replace(/\/$/, ''))];
  await using indices = new AsyncDisposableStack();
  for (const engine of engines) {
    await engine.put(`/${options.index}`, { settings: { 'index.analyze.max_token_count': 1_000_000 } });
    indices.defer(() => engine.delete(`/${options.index}`));
  }
  process.exitCode = (await compareAll(engines)) === 0 ? 0 : 1;
} finally {
  await sherd.stop();
  rmSync(data, { recursive: true, force: true });
}
