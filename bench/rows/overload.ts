import { setTimeout } from 'node:timers/promises';
import { reasonOf } from '../../engine/base/errors.ts';
import type { Bulk } from '../corpora/corpus.ts';
import type { Engine } from '../engine.ts';
import { load } from '../loading.ts';
import { ownSherd } from '../own-sherd.ts';
import type { Workload } from '../workload.ts';
import { figure, type Measurement } from './row.ts';

const PROBE_MILLISECONDS = 10;
const LARGEST_BODY = 100 * 2 ** 20;
const FLOOD_REQUESTS = 14;
const FLOOD_BODY = 8 * 2 ** 20;

/** A node answers health and heartbeats from one event loop, so the first shows how long either can wait. */
export async function* overload({ corpora }: Workload): AsyncIterable<Measurement> {
  const { index } = corpora.dictionary;
  const bulks = await corpora.dictionary.bulks();
  await using sherd = await ownSherd('serve', '--memory', '512mb');
  const { engine } = sherd;
  const send = (body: Buffer) => engine.send({ method: 'POST', path: `/${index.name}/_bulk`, body });
  await load(engine, index, bulks.slice(0, 4));

  const largest = bodyOf(bulks, LARGEST_BODY);
  const duringBulk = await slowestHealth(engine, async () => {
    if (!(await send(largest)).includes('"errors":false')) throw new Error('a document was refused');
  });
  yield figure('Slowest health check during a 100 MB bulk', duringBulk, 'ms');
  const merge = () => engine.json('POST', `/${index.name}/_forcemerge?max_num_segments=1`);
  yield figure('Slowest health check during a force merge', await slowestHealth(engine, merge), 'ms');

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
