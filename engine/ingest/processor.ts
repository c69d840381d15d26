import { illegalArgument } from '../base/errors.ts';
import type { ObjectReader } from '../base/object-reader.ts';
import { work } from '../script/runtime/budget.ts';
import { typeName, type Value } from '../script/runtime/values.ts';
import type { Script } from '../script/script.ts';
import type { IngestDocument } from './document.ts';

/** Changes the document, or throws. */
export type Processor = (document: IngestDocument) => void;

/** Gives a stored script its source. */
export type ResolveScript = (script: Script) => Script;

/** Reads the options that are the processor's own. */
export type ProcessorType = (options: ObjectReader, resolve: ResolveScript) => Processor;

/** For a processor that turns the value of `field` into another, in place or as `target_field`. */
export function transforming(options: ObjectReader, transform: (value: Value, field: string) => Value): Processor {
  const field = options.string('field') ?? options.missing('field');
  const target = options.string('target_field') ?? field;
  const ignoreMissing = options.boolean('ignore_missing') ?? false;
  return (document) => {
    const value = ignoreMissing ? (document.find(field) ?? null) : document.get(field);
    if (value !== null) document.set(target, transform(value, field));
    else if (!ignoreMissing) throw illegalArgument(`field [${field}] is null, cannot process it.`);
  };
}

export function requireText(value: Value, field: string): string {
  if (typeof value !== 'string')
    throw illegalArgument(`field [${field}] of type [${typeName(value)}] cannot be cast to [String]`);
  work(value.length);
  return value;
}
