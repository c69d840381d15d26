import { ownValue } from '../../base/json.ts';
import type { ObjectReader } from '../../base/object-reader.ts';
import type { CharFilter } from '../components.ts';
import { lazyLibrary } from '../lazy-library.ts';
import { readWords, WordSet } from '../word-set.ts';
import { TextEditor } from './text-editor.ts';

const entities = lazyLibrary<{ characterEntitiesHtml4: Record<string, string> }>('character-entities-html4');
const UPPER_CASE_ENTITIES = new Set(['AMP', 'COPY', 'GT', 'LT', 'QUOT', 'REG']);

/** These tags vanish. Any other parts words, and so becomes a line break. */
const INLINE = new WordSet(
  'a abbr acronym b basefont bdo big cite code dfn em font i img input kbd label q s samp select small span strike strong sub sup textarea tt u var'.split(
    ' ',
  ),
  true,
);

// Outside quotes a `<` ends the attempt at a tag, which keeps the search linear.
const TAG = /<\s*(\/\s*)?([\p{L}_:][\p{L}\p{N}_:.-]*)(?:[\s/](?:[^<>"']|"[^"]*"|'[^']*')*)?>/uy;
const REFERENCE = /&(?:#(\d{1,7})|#[xX]([\da-fA-F]{1,6})|([a-zA-Z][a-zA-Z\d]{1,7}))(?:;|$)/y;
const CLOSING_TAGS = new Map([
  ['script', /<\/\s*script\s*>/gi],
  ['style', /<\/\s*style\s*>/gi],
]);
const [CDATA_START, CDATA_END] = ['<![CDATA[', ']]>'];

export function htmlStripFilter(options: ObjectReader): CharFilter {
  const keptTags = new WordSet(readWords(options, 'escaped_tags') ?? [], true);
  return {
    filter(text, run) {
      const editor = new TextEditor(text, run);
      const markup = /[<&]/g;
      for (let found = markup.exec(text); found; found = markup.exec(text)) {
        const at = found.index;
        if (text[at] === '&') markup.lastIndex = decodeReference(text, at, editor);
        else if ('!?'.includes(text[at + 1])) markup.lastIndex = stripDeclaration(text, at, editor);
        else markup.lastIndex = stripTag(text, at, editor, keptTags);
      }
      return editor.finish();
    },
  };
}

// Each of these returns where the search goes on.

function decodeReference(text: string, at: number, editor: TextEditor): number {
  REFERENCE.lastIndex = at;
  const [reference, decimal, hexadecimal, name] = REFERENCE.exec(text) ?? [];
  if (reference === undefined) return at + 1;
  const character = name ? namedCharacter(name) : numberedCharacter(Number(decimal ?? `0x${hexadecimal}`));
  if (character !== undefined) editor.replace(at, at + reference.length, character);
  return at + reference.length;
}

function namedCharacter(name: string): string | undefined {
  if (name === 'nbsp') return ' ';
  if (name === 'apos') return "'";
  return ownValue(entities().characterEntitiesHtml4, UPPER_CASE_ENTITIES.has(name) ? name.toLowerCase() : name);
}

function numberedCharacter(codePoint: number): string | undefined {
  return codePoint <= 0x10ffff ? String.fromCodePoint(codePoint).toWellFormed() : undefined;
}

/** A comment, a CDATA section, a document type or a processing instruction. One that never ends takes all the rest. */
function stripDeclaration(text: string, at: number, editor: TextEditor): number {
  const isData = text.startsWith(CDATA_START, at);
  const closer = isData ? CDATA_END : text.startsWith('<!--', at) ? '-->' : '>';
  const close = text.indexOf(closer, at + 2);
  const end = close < 0 ? text.length : close + closer.length;
  editor.replace(at, isData ? at + CDATA_START.length : end, '');
  if (isData && close >= 0) editor.replace(close, end, '');
  return end;
}

function stripTag(text: string, at: number, editor: TextEditor, keptTags: WordSet): number {
  TAG.lastIndex = at;
  const [tag, slash, name] = TAG.exec(text) ?? [];
  if (tag === undefined) return at + 1;
  let end = at + tag.length;
  if (keptTags.has(name)) return end;
  const closingTag = slash === undefined && !tag.endsWith('/>') && CLOSING_TAGS.get(name.toLowerCase());
  if (closingTag) {
    closingTag.lastIndex = end;
    end = closingTag.test(text) ? closingTag.lastIndex : text.length;
  }
  editor.replace(at, end, INLINE.has(name) ? '' : '\n');
  return end;
}
