import { illegalArgument } from '../../../base/errors.ts';
import type { FieldType } from '../../../mapping/field-type.ts';
import type { ScriptDocument } from '../../../script/script-document.ts';

/** Reads a field's values in ascending order, with dates in milliseconds. */
export function numbersOf(field: FieldType): (document: ScriptDocument) => number[] {
  const { name, family, type, unitsPerMillisecond } = field;
  if (family !== 'number' && family !== 'date' && family !== 'boolean') {
    throw illegalArgument(`field [${name}] is of type [${type}], but only numeric types are supported.`);
  }
  field.requireValues();
  return (document) =>
    document
      .field(name)
      ?.values()
      .map((value) => Number(value) / unitsPerMillisecond) ?? [];
}
