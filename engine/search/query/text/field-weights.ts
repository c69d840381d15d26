import { illegalArgument } from '../../../base/errors.ts';
import { asNumber, type ObjectReader } from '../../../base/object-reader.ts';
import { isWildcard } from '../../../base/wildcard.ts';
import type { FieldType } from '../../../mapping/field-type.ts';
import type { QueryScope } from '../query-scope.ts';
import { defaultFields } from '../settings.ts';

/** A field's name or a `*` pattern, as in `title.*^2`. */
export interface FieldPattern {
  readonly pattern: string;
  readonly weight: number;
}

export interface WeightedField {
  readonly field: FieldType;
  readonly weight: number;
}

/** Gives `undefined` for an empty list too. */
export function readFieldPatterns(reader: ObjectReader): FieldPattern[] | undefined {
  const fields = reader.strings('fields');
  return fields?.length ? fields.map(parseFieldPattern) : undefined;
}

export function defaultFieldPatterns(scope: QueryScope): FieldPattern[] {
  return defaultFields.get(scope.context.settings).map(parseFieldPattern);
}

/** A query on every field is lenient by default, since no text suits them all. */
export function coversAllFields(patterns: readonly FieldPattern[]): boolean {
  return patterns.some(({ pattern }) => pattern === '*');
}

/** A field that several patterns name gets the product of their weights. One with `suffix` added is preferred. */
export function resolveFields(patterns: readonly FieldPattern[], scope: QueryScope, suffix = ''): WeightedField[] {
  const { mapping } = scope.context;
  if (patterns.length === 1 && suffix === '' && !isWildcard(patterns[0].pattern)) {
    const field = mapping.field(patterns[0].pattern);
    return field ? [{ field, weight: Math.fround(patterns[0].weight) }] : [];
  }
  const weights = new Map<FieldType, number>();
  for (const { pattern, weight } of patterns) {
    const names = isWildcard(pattern) ? mapping.fieldNames(pattern) : [pattern];
    const fields = new Set(names.map((name) => mapping.field(name + suffix) ?? mapping.field(name)));
    for (const field of fields) {
      if (!field || (isWildcard(pattern) && field.metadata) || (pattern === '*' && !takesText(field))) continue;
      weights.set(field, Math.fround(weight * (weights.get(field) ?? 1)));
    }
  }
  return Array.from(weights, ([field, weight]) => ({ field, weight }));
}

function takesText(field: FieldType): boolean {
  return field.searchable && field.family !== 'binary' && field.family !== 'geo_point';
}

function parseFieldPattern(text: string): FieldPattern {
  const caret = text.indexOf('^');
  if (caret < 0) return { pattern: text, weight: 1 };
  const weight = asNumber(text.slice(caret + 1));
  if (weight === undefined || weight < 0)
    throw illegalArgument(`the boost in [${text}] must be a number, and not negative`);
  return { pattern: text.slice(0, caret), weight };
}
