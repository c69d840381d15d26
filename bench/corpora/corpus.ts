import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';

const BULK_BYTES = 1 << 20;

export type Documents = AsyncIterable<string> | Iterable<string>;

export interface Bulk {
  readonly body: Buffer;
  readonly docCount: number;
}

export interface IndexPlan {
  readonly name: string;
  readonly shards: number;
  /** None unless given. */
  readonly replicas?: number;
  readonly mappings: object;
}

/** Documents, and the index that they go into. A document's id is its number. */
export class Corpus {
  readonly name: string;
  readonly index: IndexPlan;
  readonly #documents: () => Documents;
  #bulks: Promise<Bulk[]> | undefined;

  constructor(name: string, index: IndexPlan, documents: () => Documents) {
    this.name = name;
    this.index = index;
    this.#documents = documents;
  }

  /** Finished request bodies, so that loading them costs the client nothing. They are made on first use. */
  bulks(): Promise<readonly Bulk[]> {
    this.#bulks ??= packBulks(this.#documents());
    return this.#bulks;
  }
}

export async function* readLines(path: string): AsyncIterable<string> {
  for await (const line of createInterface(createReadStream(path))) if (line.trim() !== '') yield line;
}

export function countDocuments(bulks: readonly Bulk[]): number {
  return bulks.reduce((sum, { docCount }) => sum + docCount, 0);
}

export async function packBulks(documents: Documents, routingOf?: (id: number) => string): Promise<Bulk[]> {
  const bulks: Bulk[] = [];
  let id = 0;
  let items: string[] = [];
  let size = 0;
  const closeBulk = (): void => {
    if (items.length > 0) bulks.push({ body: Buffer.from(items.join('')), docCount: items.length });
    items = [];
    size = 0;
  };
  for await (const document of documents) {
    const routing = routingOf ? `,"routing":"${routingOf(id)}"` : '';
    items.push(`{"index":{"_id":"${id++}"${routing}}}\n${document}\n`);
    size += document.length;
    if (size >= BULK_BYTES) closeBulk();
  }
  closeBulk();
  if (id === 0) throw new Error('there are no documents');
  return bulks;
}
