import { ScriptList } from '../../script/library/list.ts';
import { type ProcessorType, requireText, transforming } from '../processor.ts';

export const lowercase = changingText((text) => text.toLowerCase());
export const uppercase = changingText((text) => text.toUpperCase());
export const trim = changingText((text) => text.trim());

/** For a string, or each of a list of them. */
function changingText(change: (text: string) => string): ProcessorType {
  return (options) =>
    transforming(options, (value, field) =>
      value instanceof ScriptList
        ? new ScriptList(value.items.map((item) => change(requireText(item, field))))
        : change(requireText(value, field)),
    );
}
