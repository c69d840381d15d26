import type { ObjectReader } from '../../base/object-reader.ts';
import type { CharFilter } from '../components.ts';
import { readMappingRule } from '../escapes.ts';
import { Trie } from '../trie.ts';
import { readRules } from '../word-set.ts';
import { TextEditor } from './text-editor.ts';

/** At each place the longest key wins. */
export function mappingFilter(options: ObjectReader): CharFilter {
  const replacements = new Trie<string>();
  for (const rule of readRules(options, 'mappings') ?? options.missing('mappings')) {
    const [from, to] = readMappingRule(rule);
    const entry = replacements.reach(from.split(''));
    if (entry.value !== undefined) throw options.error(`match "${from}" was already added`);
    entry.value = to;
  }
  return {
    normalizes: true,
    filter(text, run) {
      const editor = new TextEditor(text, run);
      for (let at = 0; at < text.length; ) {
        const match = replacements.longestMatch(text, at, run);
        if (match) editor.replace(at, match.end, match.value);
        at = match?.end ?? at + 1;
      }
      return editor.finish();
    },
  };
}
