import { RE2JS } from 're2js';
import { reasonOf } from '../../base/errors.ts';
import { ScriptList } from '../../script/library/list.ts';
import { type ProcessorType, requireText, transforming } from '../processor.ts';

export const split: ProcessorType = (options) => {
  const separator = options.string('separator') ?? options.missing('separator');
  const preserveTrailing = options.boolean('preserve_trailing') ?? false;
  let pattern: RE2JS;
  try {
    pattern = RE2JS.compile(separator);
  } catch (error) {
    throw options.error(`[separator] is not a regular expression: ${reasonOf(error)}`);
  }
  return transforming(options, (value, field) => {
    const text = requireText(value, field);
    const parts = new ScriptList();
    let start = 0;
    for (const matcher = pattern.matcher(text); matcher.find(); ) {
      if (matcher.end() === 0) continue;
      parts.add(text.slice(start, matcher.start()));
      start = matcher.end();
    }
    parts.add(text.slice(start));
    while (!preserveTrailing && text !== '' && parts.items.at(-1) === '') parts.items.pop();
    return parts;
  });
};
