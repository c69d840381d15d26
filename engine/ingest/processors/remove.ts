import { illegalArgument } from '../../base/errors.ts';
import { ScriptMap } from '../../script/library/map.ts';
import { display } from '../../script/runtime/values.ts';
import { METADATA_FIELDS } from '../document.ts';
import type { ProcessorType } from '../processor.ts';
import { compileTemplate } from '../template.ts';

export const remove: ProcessorType = (options) => {
  const [fields, kept] = ['field', 'keep'].map((key) => options.strings(key)?.map((text) => compileTemplate(text)));
  const ignoreMissing = options.boolean('ignore_missing') ?? false;
  if (kept && !fields)
    return (document) => keepOnly(document.fields, [...METADATA_FIELDS, ...kept.map((path) => path(document))]);
  if (kept || !fields) throw options.error('requires either [field] or [keep]');
  return (document) => {
    for (const field of fields) {
      const path = field(document);
      if (path === '_index') throw illegalArgument('[_index] cannot be removed');
      if (!ignoreMissing || document.find(path) !== undefined) document.remove(path);
    }
  };
};

function keepOnly(object: ScriptMap, paths: readonly string[]): void {
  for (const { key, value } of object.entries()) {
    const name = display(key);
    if (paths.includes(name)) continue;
    const within = paths.filter((path) => path.startsWith(`${name}.`)).map((path) => path.slice(name.length + 1));
    if (within.length === 0) object.remove(key);
    else if (value instanceof ScriptMap) keepOnly(value, within);
  }
}
