import { setTimeout } from 'node:timers/promises';
import { type Connection, refusalOf } from '../connection.ts';
import type { Row, Write } from './row.ts';

interface Entry {
  readonly line: number;
  readonly text: string;
}

interface Outcome {
  readonly status: number;
  readonly error?: { readonly reason: string };
}

const BATCH_LENGTH = 2 * 2 ** 20;
/** Milliseconds. A node that stays busy for all of them, about five minutes, ends the import. */
const BACK_OFF = Array.from({ length: 36 }, (_, attempt) => Math.min(100 * 2 ** attempt, 10_000));

/** Sends rows in their order, a batch at a time, while the next batch is being read. */
export class Loader {
  written = 0;
  rejected = 0;
  /** Every row that starts on or before this line has been written or rejected. */
  settledLine = 0;
  readonly #connection: Connection;
  readonly #path: string;
  readonly #report: (line: number, problem: string) => void;

  constructor(connection: Connection, index: string, report: (line: number, problem: string) => void) {
    this.#connection = connection;
    this.#path = `/${encodeURIComponent(index)}`;
    this.#report = report;
  }

  async load(rows: AsyncIterable<Row>): Promise<void> {
    const isStream = (await this.#connection.send('GET', `/_data_stream${this.#path}`)).status === 200;
    let sending: Promise<void> = Promise.resolve();
    let batch: Entry[] = [];
    let length = 0;
    try {
      for await (const row of rows) {
        if (row.problem !== undefined) {
          this.#reject(row.line, row.problem);
          continue;
        }
        const text = bulkLines(row, isStream);
        batch.push({ line: row.line, text });
        length += text.length;
        if (length < BATCH_LENGTH) continue;
        await sending;
        sending = this.#send(batch);
        // Its failure is taken up at the next wait.
        sending.catch(() => {});
        [batch, length] = [[], 0];
      }
    } finally {
      await sending;
    }
    await this.#send(batch);
    if (this.written > 0) await this.#connection.json('POST', `${this.#path}/_refresh`);
  }

  async #send(batch: readonly Entry[]): Promise<void> {
    for (let waiting = batch, attempt = 0; waiting.length > 0; attempt++) {
      if (attempt > BACK_OFF.length) throw new Error('the node goes on answering 429');
      if (attempt > 0) await setTimeout(BACK_OFF[attempt - 1]);
      waiting = await this.#attempt(waiting);
    }
    this.settledLine = batch.at(-1)?.line ?? this.settledLine;
  }

  /** Gives the entries that the node was too busy for. */
  async #attempt(entries: readonly Entry[]): Promise<readonly Entry[]> {
    const body = entries.map(({ text }) => text).join('');
    const response = await this.#connection.send('POST', `${this.#path}/_bulk`, body, 'application/x-ndjson');
    if (response.status === 429) return entries;
    if (response.status !== 200) throw refusalOf(response);
    const { items }: { items: Record<string, Outcome>[] } = JSON.parse(response.body.toString());
    return entries.filter(({ line }, at) => {
      const [{ status, error }] = Object.values(items[at]);
      if (!error) this.written++;
      else if (status !== 429) this.#reject(line, error.reason);
      return status === 429;
    });
  }

  #reject(line: number, problem: string): void {
    this.rejected++;
    this.#report(line, problem);
  }
}

/** A data stream takes only creates; and with no id, a create is what an index would be. */
function bulkLines({ action, parameters, source }: Write, isStream: boolean): string {
  const creates = action === 'index' && (isStream || parameters._id === undefined);
  const actionLine = JSON.stringify({ [creates ? 'create' : action]: parameters });
  return source === undefined ? `${actionLine}\n` : `${actionLine}\n${source}\n`;
}
