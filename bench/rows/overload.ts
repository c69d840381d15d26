import { setTimeout } from 'node:timers/promises';
import { reasonOf } from '../../engine/base/errors.ts';
import type { Bulk, Corpus } from '../corpora/corpus.ts';
import type { Engine } from '../engine.ts';
import { load } from '../loading.ts';
import { ownSherd } from '../own-sherd.ts';
import { watchedMaster } from '../watched-master.ts';
import type { Workload } from '../workload.ts';
import { figure, type Measurement } from './row.ts';

const MEMORY = '512mb';
const PROBE_MILLISECONDS = 10;
const LARGEST_BODY = 100 * 2 ** 20;
const FLOOD_REQUESTS = 14;
const FLOOD_BODY = 8 * 2 ** 20;

/** Does the work, and returns the longest that something had to wait meanwhile. */
type Watch = (work: () => Promise<unknown>) => Promise<number>;

export async function* overload({ corpora }: Workload): AsyncIterable<Measurement> {
  const bulks = await corpora.dictionary.bulks();
  await using sherd = await ownSherd('serve', '--memory', MEMORY);
  const { engine } = sherd;
  const send = (body: Buffer) => sendBulk(engine, corpora.dictionary, body);
  yield* underStrain('Slowest health check', engine, corpora.dictionary, (work) => slowestHealth(engine, work));

  const body = bodyOf(bulks, FLOOD_BODY);
  const isRejected = async (): Promise<boolean> => {
    const reply = await send(body).catch(reasonOf);
    if (reply.includes('es_rejected_execution_exception')) return true;
    if (!reply.includes('"errors":false')) throw new Error(`a flood got ${String(reply).slice(0, 300)}`);
    return false;
  };
  const rejections = (await Promise.all(Array.from({ length: FLOOD_REQUESTS }, isRejected))).filter(Boolean).length;
  if (rejections === 0 || (await isRejected())) throw new Error('the node did not answer 429 and then recover');
  yield figure('Answered 429 in a flood, before it recovered', (100 * rejections) / FLOOD_REQUESTS, '%');
}

/** The same strain on a node whose master is in another process, as in a cluster. */
export async function* heartbeats({ corpora }: Workload): AsyncIterable<Measurement> {
  await using master = await watchedMaster();
  await using sherd = await ownSherd('node', '--master', master.address, '--memory', MEMORY);
  yield* underStrain('Latest heartbeat', sherd.engine, corpora.dictionary, master.latestHeartbeat);
}

async function* underStrain(name: string, engine: Engine, corpus: Corpus, watch: Watch): AsyncIterable<Measurement> {
  const bulks = await corpus.bulks();
  await load(engine, corpus.index, bulks.slice(0, 4));
  const largest = bodyOf(bulks, LARGEST_BODY);
  const bulk = async (): Promise<void> => {
    if (!(await sendBulk(engine, corpus, largest)).includes('"errors":false'))
      throw new Error('a document was refused');
  };
  yield figure(`${name} during a 100 MB bulk`, await watch(bulk), 'ms');
  const merge = () => engine.json('POST', `/${corpus.index.name}/_forcemerge?max_num_segments=1`);
  yield figure(`${name} during a force merge`, await watch(merge), 'ms');
}

function sendBulk(engine: Engine, { index }: Corpus, body: Buffer): Promise<Buffer> {
  return engine.send({ method: 'POST', path: `/${index.name}/_bulk`, body });
}

/** As many bulks as fit, from the start again if need be. */
function bodyOf(bulks: readonly Bulk[], maxBytes: number): Buffer {
  const bodies: Buffer[] = [];
  for (let size = 0; ; ) {
    const { body } = bulks[bodies.length % bulks.length];
    size += body.length;
    if (size > maxBytes) return Buffer.concat(bodies);
    bodies.push(body);
  }
}

async function slowestHealth(engine: Engine, work: () => Promise<unknown>): Promise<number> {
  let slowest = 0;
  let isDone = false;
  const probe = async (): Promise<void> => {
    for (; !isDone; await setTimeout(PROBE_MILLISECONDS)) {
      const began = performance.now();
      await engine.send({ method: 'GET', path: '/_cluster/health' });
      slowest = Math.max(slowest, performance.now() - began);
    }
  };
  await Promise.all([probe(), work().finally(() => (isDone = true))]);
  return slowest;
}
