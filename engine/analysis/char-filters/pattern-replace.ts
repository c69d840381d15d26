import type { ObjectReader } from '../../base/object-reader.ts';
import type { CharFilter } from '../components.ts';
import { readPattern } from '../patterns/pattern.ts';
import { TextEditor } from './text-editor.ts';

/** Replaces every match, or only the first. */
export function patternReplaceCharFilter(options: ObjectReader, all = true): CharFilter {
  const pattern = readPattern(options);
  const replacement = pattern.replacer(options.string('replacement') ?? '');
  return {
    normalizes: true,
    filter(text, run) {
      const editor = new TextEditor(text, run);
      for (const match = pattern.matcher(text, run); match.find(); ) {
        editor.replace(match.start(), match.end(), replacement(match, run));
        if (!all) break;
      }
      return editor.finish();
    },
  };
}
