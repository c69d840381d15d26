import { pick, seededFractions } from '../random.ts';

const VOCABULARY_SIZE = 200_000;
const SYLLABLES = [...'bdfghklmnprstvz'].flatMap((consonant) => [...'aeiou'].map((vowel) => consonant + vowel));

export const TEXT_MAPPINGS = {
  properties: { title: { type: 'text' }, source: { type: 'keyword' }, text: { type: 'text' } },
};

/** Entries of about 45 words, in place of a dictionary. */
export function* generateEntries(count: number): Iterable<string> {
  const random = seededFractions(2);
  for (let made = 0; made < count; made++) yield document(sentence(random), random);
}

/** Documents of about 200 KB, in place of manuals. */
export function* generateManuals(count: number): Iterable<string> {
  const random = seededFractions(4);
  for (let made = 0; made < count; made++) {
    yield document(Array.from({ length: 900 }, () => `${sentence(random)}.`).join('\n\n'), random);
  }
}

/** A made-up word for each rank, the first ones short. */
export function spell(rank: number): string {
  const rest = Math.floor(rank / SYLLABLES.length);
  return SYLLABLES[rank % SYLLABLES.length] + (rest === 0 ? '' : spell(rest));
}

function document(text: string, random: () => number): string {
  return JSON.stringify({ title: words(2, random), source: pick(['book', 'letter', 'paper'], random()), text });
}

function sentence(random: () => number): string {
  return words(5 + Math.floor(-40 * Math.log(random())), random);
}

/** By Zipf's law. */
function words(length: number, random: () => number): string {
  return Array.from({ length }, () => spell(Math.floor(VOCABULARY_SIZE ** random()))).join(' ');
}
