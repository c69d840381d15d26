import { illegalArgument } from '../../base/errors.ts';
import type { ProcessorType } from '../processor.ts';
import { compileTemplate } from '../template.ts';

export const rename: ProcessorType = (options) => {
  const [field, targetField] = ['field', 'target_field'].map((key) =>
    compileTemplate(options.string(key) ?? options.missing(key)),
  );
  const ignoreMissing = options.boolean('ignore_missing') ?? false;
  const override = options.boolean('override') ?? false;
  return (document) => {
    const [from, to] = [field(document), targetField(document)];
    const value = document.find(from);
    if (value === undefined && ignoreMissing) return;
    if (value === undefined) throw illegalArgument(`field [${from}] doesn't exist`);
    if (!override && document.find(to) !== undefined) throw illegalArgument(`field [${to}] already exists`);
    // Removed first, so that `a` can become `a.b`.
    const putBack = document.remove(from);
    try {
      document.set(to, value);
    } catch (error) {
      putBack();
      throw error;
    }
  };
};
