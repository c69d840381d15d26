import { illegalArgument, isError } from '../../base/errors.ts';
import { type JsonOutput, stringifyJson } from '../../base/json.ts';
import { isWildcard, matchesAnyWildcard } from '../../base/wildcard.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import { fieldScript } from '../../script/search-scripts.ts';
import { changeAdvice } from '../limits.ts';
import type { FieldRequest, ScriptField } from '../request.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Searcher } from '../searcher.ts';
import { MAX_DOC_VALUE_FIELDS } from '../settings.ts';
import { type DocValues, openValues } from '../values/doc-values.ts';
import { SegmentDocument } from '../values/segment-document.ts';
import type { FetchContext, FetchStep } from './fetch-step.ts';
import type { Hit } from './hit.ts';
import { sourceFieldsReader } from './source-fields.ts';

/** A hit's `fields` while they are gathered. */
export type HitFields = Map<string, JsonOutput[]>;
export type FieldsReader = (hit: Hit, fields: HitFields) => void;

/** `stored_fields`, `docvalue_fields`, `script_fields` and `fields` all show under `fields`. */
export const fieldsStep: FetchStep = (context) => {
  const { searcher, request } = context;
  const { storedFields, scriptFields } = request;
  const docValueFields = withCollapseField(context);
  const readers: FieldsReader[] = [];
  if (typeof storedFields === 'object') readers.push(storedFieldsReader(storedFields, searcher));
  if (docValueFields) readers.push(docValueFieldsReader(docValueFields, searcher));
  if (scriptFields) readers.push(...scriptFields.map((field) => scriptFieldReader(field, searcher)));
  if (request.fields?.length) readers.push(sourceFieldsReader(request.fields, context));
  if (readers.length === 0) return undefined;
  return (hit) => {
    const fields: HitFields = new Map();
    for (const read of readers) read(hit, fields);
    return fields.size === 0 ? '' : `,"fields":${stringifyJson(Object.fromEntries(fields))}`;
  };
};

export function addValues(fields: HitFields, name: string, values: readonly JsonOutput[]): void {
  if (values.length > 0) fields.set(name, [...(fields.get(name) ?? []), ...values]);
}

function withCollapseField({
  request: { docValueFields },
  collapseField,
}: FetchContext): readonly FieldRequest[] | undefined {
  if (collapseField === undefined || docValueFields?.some(({ pattern }) => pattern === collapseField))
    return docValueFields;
  return [...(docValueFields ?? []), { pattern: collapseField }];
}

function storedFieldsReader(patterns: readonly string[], { mapping }: Searcher): FieldsReader {
  for (const name of patterns) if (mapping.object(name)) throw illegalArgument(`field [${name}] isn't a leaf field`);
  const names = mapping.fieldNames('*').filter((name) => matchesAnyWildcard(patterns, name));
  const wanted = names.flatMap((name) => {
    const field = mapping.field(name);
    return field?.stored && !field.metadata ? [{ name, field }] : [];
  });
  return (hit, fields) => {
    const stored = Map.groupBy(hit.storedValues(), ({ field }) => field);
    for (const { name, field } of wanted) {
      addValues(fields, name, stored.get(field.name)?.map(({ value }) => field.displayStored(value)) ?? []);
    }
  };
}

function docValueFieldsReader(requests: readonly FieldRequest[], searcher: Searcher): FieldsReader {
  const { mapping } = searcher;
  const readers = requests.flatMap(({ pattern, format }) =>
    mapping.fieldNames(pattern).flatMap((name) => {
      const field = mapping.field(name);
      if (!field || (isWildcard(pattern) && (field.metadata || field.valueSource === undefined))) return [];
      return [{ name, read: docValuesReader(field, format === 'use_field_mapping' ? undefined : format, searcher) }];
    }),
  );
  const limit = MAX_DOC_VALUE_FIELDS.get(searcher.settings);
  const count =
    readers.length + requests.filter(({ pattern }) => !isWildcard(pattern) && !mapping.field(pattern)).length;
  if (count > limit) {
    throw illegalArgument(
      `Trying to retrieve too many docvalue_fields. Must be less than or equal to: [${limit}] but was [${count}]. ${changeAdvice(MAX_DOC_VALUE_FIELDS)}`,
    );
  }
  return (hit, fields) => {
    for (const { name, read } of readers) addValues(fields, name, read(hit));
  };
}

export function docValuesReader(
  field: FieldType,
  format: string | undefined,
  searcher: Searcher,
): (hit: Hit) => JsonOutput[] {
  field.requireValues();
  const valueFormat = field.valueFormat({ now: searcher.now, format });
  const opened = new Map<SearchSegment, DocValues>();
  return ({ segment, doc }) => {
    const valuesOf = opened.getOrInsertComputed(segment, () => openValues(field, segment, searcher));
    return valuesOf(doc).map((value) => valueFormat.format(value));
  };
}

function scriptFieldReader({ name, script, ignoreFailure }: ScriptField, searcher: Searcher): FieldsReader {
  const opened = new Map<SearchSegment, { document: SegmentDocument; run: () => JsonOutput[] }>();
  const open = (segment: SearchSegment) => {
    const document = new SegmentDocument(searcher, segment);
    return { document, run: fieldScript(script, document) };
  };
  return ({ segment, doc }, fields) => {
    const { document, run } = opened.getOrInsertComputed(segment, open);
    document.doc = doc;
    try {
      addValues(fields, name, run());
    } catch (error) {
      if (!ignoreFailure || !isError(error, 'script_exception')) throw error;
    }
  };
}
