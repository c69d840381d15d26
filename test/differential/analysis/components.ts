// What `--components` compares: each is the body of an `_analyze` request, less its text.

const tokenizer = (type: string, options = {}) => ({ tokenizer: { type, ...options } });
const filter = (type: string, options = {}, before: unknown[] = [], tokenizer = 'whitespace') => ({
  tokenizer,
  filter: [...before, { type, ...options }],
});
const charFilter = (type: string, options = {}) => ({ tokenizer: 'whitespace', char_filter: [{ type, ...options }] });

const CAMEL_CASE = String.raw`([^\p{L}\d]+)|(?<=\D)(?=\d)|(?<=\d)(?=\D)|(?<=[\p{L}&&[^\p{Lu}]])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}[\p{L}&&[^\p{Lu}]])`;
const synonyms = [
  'new york, ny, big apple',
  'usa => united states of america',
  'of the, ofthe',
  'a, one',
  'is not => aint',
];
const LANGUAGES =
  'danish dutch english finnish french german hungarian italian norwegian portuguese russian spanish swedish';

export const COMPONENTS = [
  ...`simple whitespace keyword stop pattern fingerprint snowball cjk ${LANGUAGES}`
    .split(' ')
    .map((analyzer) => ({ analyzer })),
  charFilter('html_strip'),
  charFilter('html_strip', { escaped_tags: ['b'] }),
  charFilter('mapping', { mappings: ['ph => f', 'a => 𝐀ah', 'the =>', ':) => _happy_', '\\u0020\\u0020 => _'] }),
  charFilter('pattern_replace', { pattern: '(?<=\\p{Lower})(?=\\p{Upper})', replacement: ' ' }),
  charFilter('pattern_replace', { pattern: '(\\d+)-(?=\\d)|(?<v>[aeiou])\\k<v>', replacement: '$1_' }),
  ...['letter', 'lowercase', 'uax_url_email', 'ngram', 'edge_ngram', 'pattern', 'path_hierarchy'].map((type) =>
    tokenizer(type),
  ),
  tokenizer('ngram', {
    min_gram: 2,
    max_gram: 3,
    token_chars: ['letter', 'symbol', 'custom'],
    custom_token_chars: '-',
  }),
  tokenizer('edge_ngram', { min_gram: 2, max_gram: 9, token_chars: ['letter', 'digit', 'punctuation'] }),
  tokenizer('pattern', { pattern: CAMEL_CASE }),
  tokenizer('pattern', { pattern: '\\b(T\\w*?[es]) ++ # a word\n', group: 1, flags: 'CASE_INSENSITIVE|COMMENTS' }),
  tokenizer('pattern', { pattern: '(?m)^\\h*|\\Q.)\\E|[]\\[,-]$|\\p{IsGreek}{2,}' }),
  tokenizer('simple_pattern', { pattern: '[0-9]{2,3}|t[a-z]*e' }),
  tokenizer('simple_pattern_split', { pattern: '[ ,.]+|th' }),
  tokenizer('char_group', { tokenize_on_chars: ['whitespace', 'symbol', '-', '\\n'], max_token_length: 7 }),
  tokenizer('path_hierarchy', { delimiter: '.', replacement: '/', skip: 1 }),
  tokenizer('path_hierarchy', { reverse: true }),
  tokenizer('path_hierarchy', { reverse: true, skip: 1 }),
  ...`lowercase uppercase asciifolding stop porter_stem snowball stemmer ngram edge_ngram shingle unique reverse
    word_delimiter word_delimiter_graph cjk_width german_normalization fingerprint limit apostrophe decimal_digit`
    .split(/\s+/)
    .map((name) => ({ tokenizer: 'whitespace', filter: [name] })),
  ...['greek', 'irish', 'turkish'].map((language) => filter('lowercase', { language })),
  ...['minimal_english', 'possessive_english', 'porter2', 'french', 'german', 'spanish', 'italian', 'portuguese'].map(
    (language) => filter('stemmer', { language }, ['lowercase'], 'standard'),
  ),
  filter('truncate', { length: 4 }),
  filter('elision', { articles: ['l', 'qu'], articles_case: true }),
  filter('trim', {}, [], 'keyword'),
  filter('asciifolding', { preserve_original: true }),
  filter('stop', { stopwords: ['_french_', 'The'], ignore_case: true, remove_trailing: false }),
  filter('ngram', { min_gram: 3, max_gram: 4, preserve_original: true }, ['stop']),
  filter('edge_ngram', { min_gram: 3, max_gram: 5 }),
  filter('shingle', { max_shingle_size: 3 }, ['stop']),
  filter(
    'shingle',
    { min_shingle_size: 3, max_shingle_size: 4, output_unigrams: false, output_unigrams_if_no_shingles: true },
    ['stop'],
  ),
  filter('length', { min: 3, max: 6 }),
  filter('unique', { only_on_same_position: true }, ['keyword_repeat', 'porter_stem']),
  filter('porter_stem', {}, [{ type: 'keyword_marker', keywords_pattern: '.*ing' }]),
  filter('porter_stem', {}, [{ type: 'stemmer_override', rules: ['was, is => being'] }]),
  filter('pattern_replace', { pattern: '([aeiou])(.)', replacement: '$2$1', all: false }),
  filter('pattern_capture', { patterns: ['(\\p{Ll}+|\\p{Lu}\\p{Ll}+|\\p{Lu}+)', '(\\d+)'] }),
  ...['word_delimiter', 'word_delimiter_graph'].flatMap((type) => [
    filter(type, { catenate_words: true, catenate_numbers: true }),
    filter(type, { catenate_all: true, preserve_original: true, type_table: ['$ => DIGIT'] }),
    filter(type, { generate_word_parts: false, catenate_words: true, split_on_numerics: false }),
    filter(type, { split_on_case_change: false, stem_english_possessive: false, protected_words: ['wi-fi'] }, ['stop']),
  ]),
  ...['synonym', 'synonym_graph'].flatMap((type) => [
    filter(type, { synonyms }, ['lowercase'], 'standard'),
    filter(type, { synonyms, expand: false }, ['lowercase'], 'standard'),
  ]),
  filter('flatten_graph', {}, ['lowercase', { type: 'synonym_graph', synonyms }], 'standard'),
  filter('flatten_graph', {}, [{ type: 'word_delimiter_graph', catenate_all: true }], 'standard'),
  filter('cjk_bigram', { output_unigrams: true, ignored_scripts: ['hangul'] }, [], 'standard'),
  filter('dictionary_decompounder', {
    word_list: ['donau', 'dampf', 'schiff', 'ion', 'in', 'ing'],
    only_longest_match: true,
  }),
  filter('common_grams', { common_words: ['_english_'] }),
  filter('common_grams', { common_words: ['the', 'of', 'a'], query_mode: true, ignore_case: true }),
  filter('keep', { keep_words: ['the', 'of'], keep_words_case: true }),
  filter('keep_types', { types: ['<NUM>'], mode: 'exclude' }, [], 'standard'),
  filter('multiplexer', { filters: ['lowercase, porter_stem', 'uppercase'] }),
  filter('delimited_payload', { delimiter: '-', encoding: 'identity' }),
];

/** Texts with the things that a corpus of plain English lacks. */
export const SAMPLES = [
  "The PowerShot-500's wi-fi O'Neil's XL--42+Auto 1-2-3 $5.00 -- _a_ SD500 e-mail-2-go is not the",
  'I left New York for the USA, a big apple of the world: ny ny usa',
  'new york',
  '<p>I&apos;m so <b>happy</b>!</p> a<br/>b <!-- c --> &amp &nbsp;&#x1F600;&#65;&eacute; &bogus; 1 < 2 > 0',
  '<!DOCTYPE html><?xml a?><a href="x>y" c=d>link</a><script>if (a<b) c</script>d<style a="b">e</style><![CDATA[<f>]]>g <h',
  'Mail john.smith@global-international.com or see https://example.org:80/a/b?c=d&e#f, www.example.co.uk/x. file.txt foo.com mailto:a@b.org 10.0.0.1',
  '/usr/local/bin/',
  'one/two//three',
  '  padded \t',
  '',
  'MooseX::FTPClass2_beta fooBarBaz 123-456-789 book keeper :) 𝐀𝐁c 😀x',
  "L'avion d’été qu'il a pris; les chevaux sécuritaires, rapidement, l'éducation des institutrices heureuses",
  'Die Häuser der Straße, Tischen weißbier Mueller Quelle aeue Bauer donaudampfschiff schönsten',
  "Le ragazze dell'università abbandonata; las canciones y los meses felices; as nações dos papéis quilométricas",
  'Вместе с тем о книгах. ΟΔΟΣ Ελλάδας İSTANBUL Iğdır nAthair ǆ ﬁ Æsir ŉ ½ ١٢٣ ๑๒ 𝟗',
  'undersøgelse lidstaten kinderen fiets edeltäjiinsä babakocsi havnedistriktene jaktkarlarne',
  '多くの学生が試験に落ちた。 一 ｶﾀｶﾅ ｶﾞｷﾞ Ｆｕｌｌ 한국어 abc 漢字',
];
