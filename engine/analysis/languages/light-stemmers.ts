// Stemmers that remove little more than number and gender. Those for French, German, Italian, Portuguese and Spanish
// follow Jacques Savoy's "Light stemming approaches for the French, Portuguese, German and Hungarian languages" (2006).

/** Applies to a word that is longer than `length` and has the ending. */
type Rule = readonly [length: number, ending: RegExp, replacement?: string];

function firstOf(word: string, rules: readonly Rule[]): string | undefined {
  const rule = rules.find(([length, ending]) => word.length > length && ending.test(word));
  return rule && word.replace(rule[1], rule[2] ?? '');
}

function inSteps(word: string, ...steps: (readonly Rule[])[]): string {
  return steps.reduce((stem, rules) => firstOf(stem, rules) ?? stem, word);
}

function unaccented(word: string, letters = /[àáâäòóôöèéêëùúûüìíîï]/g): string {
  return word.replace(letters, (letter) => letter.normalize('NFD')[0]);
}

export function possessiveEnglish(word: string): string {
  return word.replace(/['’＇][sS]$/, '');
}

/** Donna Harman's S-stemmer. */
export function minimalEnglish(word: string): string {
  return inSteps(word, [
    [3, /(?<![ae])ies$/, 'y'],
    [2, /(?<![us]|[iaoe]e)s$/],
  ]);
}

export function lightGerman(word: string): string {
  return inSteps(
    unaccented(word, /[äàáâöòóôïìíîüùúû]/g),
    [
      [5, /ern$/],
      [4, /e[mnrs]$/],
      [3, /e$|(?<=[bdfghklmnt])s$/],
    ],
    [
      [5, /est$/],
      [4, /e[rn]$|(?<=[bdfghklmnt])st$/],
    ],
  );
}

export function lightItalian(word: string): string {
  return word.length < 6 ? word : unaccented(word).replace(/[ih]?[ei]$|i?[ao]$/, '');
}

export function lightSpanish(word: string): string {
  if (word.length < 5) return word;
  return inSteps(unaccented(word), [
    [0, /eses$/, 'es'],
    [0, /ces$/, 'z'],
    [0, /[oae]s?$/],
  ]);
}

const PORTUGUESE_NUMBER: readonly Rule[] = [
  [4, /(?<=[rslz])es$/],
  [3, /ns$/, 'm'],
  [4, /[eé]is$/, 'el'],
  [4, /ais$/, 'al'],
  [4, /óis$/, 'ol'],
  [4, /is$/, 'il'],
  [3, /[õã]es$/, 'ão'],
  [6, /mente$/],
  [3, /s$/],
];
const PORTUGUESE_GENDER: readonly Rule[] = [
  [7, /(?<=inh|iac|eir)a$/, 'o'],
  [6, /(?<=os|ic|id|ad|iv|am)a$/, 'o'],
  [6, /ona$/, 'ão'],
  [6, /ora$/, 'or'],
  [6, /esa$/, 'ês'],
  [6, /na$/, 'no'],
];

export function lightPortuguese(word: string): string {
  if (word.length < 4) return word;
  const stem = inSteps(word, PORTUGUESE_NUMBER, PORTUGUESE_GENDER, [[4, /[eao]$/]]);
  return unaccented(stem, /[àáâäãòóôöõèéêëùúûüìíîïç]/g);
}

/** In order. A rule that is `final` ends the search; after another, the later rules still apply. */
const FRENCH: readonly (readonly [Rule, 'final'?])[] = [
  [[5, /(?<!e)aux$/, 'al']],
  [[3, /x$/]],
  [[3, /s$/]],
  [[9, /issement$/, 'ir'], 'final'],
  [[8, /issant$/, 'ir'], 'final'],
  [[7, /ivement$/, 'if'], 'final'],
  [[6, /ement$/, 'e'], 'final'],
  [[11, /ficatrice$/, 'fier'], 'final'],
  [[10, /ficateur$/, 'fier'], 'final'],
  [[9, /catrice$/, 'quer'], 'final'],
  [[8, /cateur$/, 'quer'], 'final'],
  [[8, /atrice$/, 'er'], 'final'],
  [[7, /ateur$/, 'er'], 'final'],
  [[6, /trice$/, 'teur']],
  [[5, /ième$/], 'final'],
  [[7, /teuse$/, 'ter'], 'final'],
  [[6, /teur$/, 'ter'], 'final'],
  [[5, /euse$/, 'eu'], 'final'],
  [[8, /ère$/, 'er'], 'final'],
  [[7, /ive$/, 'if'], 'final'],
  [[4, /(?<=[fm])olle$/, 'ou'], 'final'],
  [[9, /nnelle$/, 'n'], 'final'],
  [[9, /nnel$/, 'n'], 'final'],
  [[4, /ète$/, 'et']],
  [[8, /ique$/]],
  [[8, /esse$/, 'e'], 'final'],
  [[7, /inage$/, 'in'], 'final'],
  [[12, /ualisation$/, 'uel'], 'final'],
  [[9, /isation$/], 'final'],
  [[9, /isateur$/], 'final'],
  [[8, /[ai]tion$/], 'final'],
];

export function lightFrench(word: string): string {
  let stem = word;
  for (const [rule, final] of FRENCH) {
    const shorter = firstOf(stem, [rule]);
    stem = shorter ?? stem;
    if (shorter !== undefined && final) break;
  }
  if (stem.length > 4) stem = unaccented(stem, /[àáâôèéêùûîç]/g).replace(/(\p{L})\1+/gu, '$1');
  if (stem.length > 4) stem = stem.replace(/ie$/, '');
  return stem.length > 4 ? stem.replace(/e{0,2}r?$/, '').replace(/(\p{L})\1$/u, '$1') : stem;
}
