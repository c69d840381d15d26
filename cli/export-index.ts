import { createWriteStream, renameSync, rmSync, statSync } from 'node:fs';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { count } from '../console/wording.ts';
import { Connection, refusalOf } from './connection.ts';
import type { ConnectionFlags } from './connection-flags.ts';
import { Progress } from './progress.ts';
import { parseVerbatim } from './verbatim-json.ts';

export interface ExportOptions {
  readonly index: string;
  readonly format: 'jsonl' | 'bulk';
  readonly query?: string;
}

interface Hit {
  readonly _index: string;
  readonly _id: string;
  readonly _routing?: string;
  readonly _source?: object;
  readonly sort: unknown;
}

const PAGE_SIZE = 500;
const KEEP_ALIVE = '30m';

export async function exportIndex(path: string, flags: ConnectionFlags & ExportOptions): Promise<void> {
  await using connection = new Connection(flags);
  const opening = `/${encodeURIComponent(flags.index)}/_pit?keep_alive=${KEEP_ALIVE}`;
  const { id } = (await connection.json('POST', opening)) as { id: string };
  const search = {
    pit: { id, keep_alive: KEEP_ALIVE },
    query: flags.query === undefined ? undefined : { query_string: { query: flags.query } },
  };
  let [done, total] = [0, 0];
  using progress = new Progress(() => ({ share: total > 0 ? done / total : undefined, text: count(done, 'document') }));
  async function* lines(): AsyncGenerator<string> {
    for await (const hits of pages(connection, search)) {
      done += hits.length;
      yield hits.map((hit) => linesOf(hit, flags.format)).join('');
    }
  }
  try {
    const counted = await connection.json(
      'POST',
      '/_search',
      JSON.stringify({ ...search, size: 0, track_total_hits: true }),
    );
    total = (counted as { hits: { total: { value: number } } }).hits.total.value;
    await writeOut(Readable.from(lines()), path);
  } finally {
    // If this fails, the point in time expires.
    await connection.send('DELETE', '/_pit', JSON.stringify({ id })).catch(() => {});
  }
  progress.say(`Exported ${count(done, 'document')} from [${flags.index}].`);
}

async function* pages(connection: Connection, search: object): AsyncGenerator<Hit[]> {
  for (let after: unknown; ; ) {
    const page = { ...search, size: PAGE_SIZE, sort: '_shard_doc', search_after: after, track_total_hits: false };
    const response = await connection.send('POST', '/_search?allow_partial_search_results=false', JSON.stringify(page));
    if (response.status !== 200) throw refusalOf(response);
    const { hits } = (parseVerbatim(response.body.toString()) as { hits: { hits: Hit[] } }).hits;
    if (hits.length === 0) return;
    yield hits;
    after = hits.at(-1)?.sort;
  }
}

function linesOf({ _index, _id, _routing, _source }: Hit, format: ExportOptions['format']): string {
  if (!_source) throw new Error(`[${_index}] does not keep the source of its documents`);
  const values = format === 'bulk' ? [{ index: { _id, routing: _routing } }, _source] : [{ _id, _routing, ..._source }];
  return values.map((value) => `${JSON.stringify(value)}\n`).join('');
}

/** A file takes its name only once it is whole, so a failed export never replaces a good one. */
async function writeOut(text: Readable, path: string): Promise<void> {
  if (path === '-') return pipeline(text, process.stdout, { end: false });
  const isPipe = statSync(path, { throwIfNoEntry: false })?.isFile() === false;
  const draft = isPipe ? path : `${path}.partial`;
  try {
    await pipeline([text, ...(path.endsWith('.gz') ? [createGzip()] : []), createWriteStream(draft)]);
    if (!isPipe) renameSync(draft, path);
  } finally {
    if (!isPipe) rmSync(draft, { force: true });
  }
}
