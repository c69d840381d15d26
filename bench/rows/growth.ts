import { countDocuments, packBulks } from '../corpora/corpus.ts';
import { load, segmentMegabytes, warmIndexing } from '../loading.ts';
import { ownSherd } from '../own-sherd.ts';
import { residentMegabytes } from '../process-usage.ts';
import { drawQueries } from '../queries.ts';
import { exactCount, topTen } from '../searches.ts';
import { ensureLoaded, startedEngines, type Workload } from '../workload.ts';
import { figure, type Measurement } from './row.ts';

const IDLE_INDICES = 100;
const SHARDS_EACH = 10;
const DOCUMENTS_EACH = 200;
const SMALL_MEMORY_MEGABYTES = 256;

/** A tenth of the dictionary and then all of it, on a node that has done nothing else. */
export async function* growth({ corpora }: Workload): AsyncIterable<Measurement> {
  const { index } = corpora.dictionary;
  const bulks = await corpora.dictionary.bulks();
  const tenth = bulks.filter((_, at) => at % 10 === 0);
  await using sherd = await ownSherd('serve');
  const measure = async (part: typeof bulks) => ({
    time: (await load(sherd.engine, index, part)) / countDocuments(part),
    peak: residentMegabytes(sherd.server.pid).peak,
  });
  await warmIndexing(sherd.engine, index, tenth);
  const small = await measure(tenth);
  const large = await measure(bulks);
  yield figure('At ten times the documents: time for each', large.time / small.time, 'times');
  yield figure('At ten times the documents: peak memory', large.peak / small.peak, 'times');
}

/** Each shard has been written to and searched. */
export async function* idleShards({ corpora, prefix }: Workload): AsyncIterable<Measurement> {
  await using sherd = await ownSherd('serve');
  const { engine, server } = sherd;
  const bulks = await packBulks(Array.from({ length: DOCUMENTS_EACH }, (_, n) => `{"text":"entry ${n}"}`));
  const add = async (number: number): Promise<void> => {
    const name = `${prefix}-idle-${number}`;
    await load(engine, { ...corpora.dictionary.index, name, shards: SHARDS_EACH }, bulks);
    await engine.json('GET', `/${name}/_search?q=text:entry`);
  };
  await engine.json('PUT', '/_cluster/settings', { transient: { 'cluster.max_shards_per_node': 2000 } });
  await add(0);
  const before = residentMegabytes(server.pid).now;
  for (let number = 1; number <= IDLE_INDICES; number++) await add(number);
  const each = (residentMegabytes(server.pid).now - before) / (IDLE_INDICES * SHARDS_EACH);
  yield figure('Memory for each of 1,000 idle shards', each, 'MB');
}

/** Starts Sherd again with little memory, and requires the answers that it gave with plenty. */
export async function* smallMemory(workload: Workload): AsyncIterable<Measurement> {
  const [engine] = startedEngines(workload);
  if (!engine) return;
  const index = await ensureLoaded(workload, workload.corpora.dictionary);
  const queries = [...workload.queries, ...(await drawQueries(engine, index))];
  const requests = queries.flatMap((query) => [topTen(index, query), exactCount(index, query)]);
  const answer = async (): Promise<string[]> => {
    const answers: string[] = [];
    for (const request of requests) answers.push(String(await engine.send(request)).replace(/"took":\d+/, ''));
    return answers;
  };
  const expected = await answer();
  await engine.server.stop();
  await engine.server.start(undefined, ['--memory', `${SMALL_MEMORY_MEGABYTES}mb`]);
  const differences = (await answer()).filter((text, at) => text !== expected[at]).length;
  if (differences > 0) throw new Error(`${differences} answers differ with little memory`);
  const name = `Searching under a limit of ${SMALL_MEMORY_MEGABYTES} MB`;
  yield figure(`${name}: the index`, await segmentMegabytes(engine, index), 'MB');
  yield figure(`${name}: peak memory`, residentMegabytes(engine.server.pid).peak, 'MB');
}
