// M. F. Porter, "An algorithm for suffix stripping" (1980), with his later rules for -bli and -logi.

type Rules = readonly (readonly [suffix: string, replacement: string])[];

/** In each step only the first suffix that fits is considered. */
function rules(text: string): Rules {
  return text.split(' ').map((rule) => [rule.split('>')[0], rule.split('>')[1] ?? '']);
}

const STEP_2 = rules(
  'ational>ate tional>tion enci>ence anci>ance izer>ize bli>ble alli>al entli>ent eli>e ousli>ous ization>ize ation>ate ator>ate alism>al iveness>ive fulness>ful ousness>ous aliti>al iviti>ive biliti>ble logi>log',
);
const STEP_3 = rules('icate>ic ative alize>al iciti>ic ical>ic ful ness');
const STEP_4 = rules('al ance ence er ic able ible ant ement ment ent ion ou ism ate iti ous ive ize');

export function porterStem(word: string): string {
  if (word.length < 3) return word;
  let stem = stripInflection(stripPlural(word));
  if (stem.endsWith('y') && shapeOf(stem.slice(0, -1)).includes('v')) stem = `${stem.slice(0, -1)}i`;
  stem = replaceSuffix(replaceSuffix(stem, STEP_2, 1), STEP_3, 1);
  if (!/(?<![st])ion$/.test(stem)) stem = replaceSuffix(stem, STEP_4, 2);
  if (stem.endsWith('e')) {
    const rest = stem.slice(0, -1);
    if (measure(rest) > (endsInShortSyllable(rest) ? 1 : 0)) stem = rest;
  }
  return stem.endsWith('ll') && measure(stem) > 1 ? stem.slice(0, -1) : stem;
}

function stripPlural(word: string): string {
  if (word.endsWith('sses') || word.endsWith('ies')) return word.slice(0, -2);
  return word.endsWith('s') && !word.endsWith('ss') ? word.slice(0, -1) : word;
}

function stripInflection(word: string): string {
  if (word.endsWith('eed')) return measure(word.slice(0, -3)) > 0 ? word.slice(0, -1) : word;
  const stem = word.replace(/(?:ed|ing)$/, '');
  if (stem === word || !shapeOf(stem).includes('v')) return word;
  if (/(?:at|bl|iz)$/.test(stem)) return `${stem}e`;
  if (stem.at(-1) === stem.at(-2) && shapeOf(stem).endsWith('c')) return /[lsz]$/.test(stem) ? stem : stem.slice(0, -1);
  return measure(stem) === 1 && endsInShortSyllable(stem) ? `${stem}e` : stem;
}

function replaceSuffix(word: string, step: Rules, leastMeasure: number): string {
  const rule = step.find(([suffix]) => word.endsWith(suffix));
  if (!rule) return word;
  const stem = word.slice(0, -rule[0].length);
  return measure(stem) >= leastMeasure ? stem + rule[1] : word;
}

/** `c` for each consonant and `v` for each vowel; y is a vowel after a consonant. */
function shapeOf(word: string): string {
  let shape = '';
  for (let at = 0, isVowel = true; at < word.length; at++) {
    isVowel = word[at] === 'y' ? !isVowel : 'aeiou'.includes(word[at]);
    shape += isVowel ? 'v' : 'c';
  }
  return shape;
}

/** How often a vowel is followed by a consonant. */
function measure(word: string): number {
  return shapeOf(word).split('vc').length - 1;
}

function endsInShortSyllable(word: string): boolean {
  return shapeOf(word).endsWith('cvc') && !/[wxy]$/.test(word);
}
