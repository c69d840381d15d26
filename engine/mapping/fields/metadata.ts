import { IndexAnalyzers } from '../../analysis/index-analyzers.ts';
import { illegalArgument } from '../../base/errors.ts';
import type { JsonObject } from '../../base/json.ts';
import { FIELD_NAMES, type FieldValue, NESTED_PATH, type ValueMatch } from '../field-type.ts';
import type { Field, FieldSpec } from './field.ts';
import { KeywordField } from './keyword.ts';
import { IntegerField } from './number.ts';

/** Every document of a shard has the same value, so none is kept. */
class IndexNameField extends KeywordField {
  protected override valueMatch(value: FieldValue): ValueMatch {
    return { kind: 'index_name', pattern: String(value) };
  }

  protected override rangeMatch(): ValueMatch {
    throw illegalArgument('Field [_index] of type [_index] does not support range queries');
  }
}

const NAMES = ['_id', '_index', '_routing', '_seq_no', '_version', '_ignored', FIELD_NAMES, NESTED_PATH];
const analyzers = new IndexAnalyzers({});
const POSTINGS_ONLY = { doc_values: false };

function spec(name: string, options: JsonObject = {}): FieldSpec {
  const place = { ordinal: NAMES.indexOf(name), nestedPath: undefined, sourcePaths: [], multiFields: [] };
  return { name, type: name, options, ...place, metadata: true, settings: {}, analyzers };
}

export const routingField = new KeywordField(spec('_routing', POSTINGS_ONLY));
export const ignoredField = new KeywordField(spec('_ignored', { store: true }));
export const fieldNamesField = new KeywordField(spec(FIELD_NAMES, POSTINGS_ONLY));
export const nestedPathField = new KeywordField(spec(NESTED_PATH, POSTINGS_ONLY));

/** The same objects in every mapping, with the first ordinals. */
export const METADATA_FIELDS: readonly Field[] = [
  new KeywordField(spec('_id', POSTINGS_ONLY), { alwaysExists: true, valueSource: 'postings' }),
  new IndexNameField(spec('_index', { index: false, doc_values: false }), {
    alwaysExists: true,
    searchable: true,
    valueSource: 'index_name',
    analyzers: undefined,
  }),
  routingField,
  new IntegerField(spec('_seq_no'), 64, { alwaysExists: true }),
  new IntegerField(spec('_version'), 64, { alwaysExists: true, searchable: false }),
  ignoredField,
  fieldNamesField,
  nestedPathField,
];

/** No mapping and no document may use these at its top level. */
export const RESERVED_NAMES: ReadonlySet<string> = new Set([...NAMES, '_source', '_primary_term']);
