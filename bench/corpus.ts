import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { pick, seededFractions } from './random.ts';

const BULK_BYTES = 1 << 20;
const SAMPLE_SIZE = 2000;
const VOCABULARY_SIZE = 200_000;

export const TEXT_MAPPINGS = {
  properties: { title: { type: 'text' }, source: { type: 'keyword' }, text: { type: 'text' } },
};

export interface Bulk {
  readonly body: Buffer;
  readonly docCount: number;
}

/** Documents as finished request bodies, so that loading them costs the client nothing. */
export interface Corpus {
  readonly bulks: readonly Bulk[];
  readonly docCount: number;
  /** Documents from all over it, to draw queries from. */
  readonly sample: readonly string[];
}

export async function* readLines(path: string): AsyncIterable<string> {
  for await (const line of createInterface(createReadStream(path))) if (line.trim() !== '') yield line;
}

/** A document's id is its number. */
export async function prepareCorpus(documents: AsyncIterable<string> | Iterable<string>): Promise<Corpus> {
  const random = seededFractions(1);
  const bulks: Bulk[] = [];
  const sample: string[] = [];
  let docCount = 0;
  let items: string[] = [];
  let size = 0;
  const closeBulk = (): void => {
    if (items.length > 0) bulks.push({ body: Buffer.from(items.join('')), docCount: items.length });
    items = [];
    size = 0;
  };
  for await (const document of documents) {
    const slot = docCount < SAMPLE_SIZE ? docCount : Math.floor(random() * (docCount + 1));
    if (slot < SAMPLE_SIZE) sample[slot] = document;
    items.push(`{"index":{"_id":"${docCount++}"}}\n${document}\n`);
    size += document.length;
    if (size >= BULK_BYTES) closeBulk();
  }
  closeBulk();
  if (docCount === 0) throw new Error('there are no documents');
  return { bulks, docCount, sample };
}

/** Made-up words by Zipf's law, the common ones short, in documents of about 45 words. */
export function* generateDocuments(count: number): Iterable<string> {
  const random = seededFractions(2);
  const syllables = [...'bdfghklmnprstvz'].flatMap((consonant) => [...'aeiou'].map((vowel) => consonant + vowel));
  const spell = (rank: number): string =>
    syllables[rank % syllables.length] + (rank < syllables.length ? '' : spell(Math.floor(rank / syllables.length)));
  const words = (length: number): string =>
    Array.from({ length }, () => spell(Math.floor(VOCABULARY_SIZE ** random()))).join(' ');
  for (let made = 0; made < count; made++) {
    const text = words(5 + Math.floor(-40 * Math.log(random())));
    yield JSON.stringify({ title: words(2), source: pick(['book', 'letter', 'paper'], random()), text });
  }
}
