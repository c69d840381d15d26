import { buildAutomaton } from '../../../base/automata/automaton.ts';
import { parseRegexp } from '../../../base/automata/regexp-syntax.ts';
import { floorMod } from '../../../base/dates/calendar.ts';
import { illegalArgument } from '../../../base/errors.ts';
import { isJsonArray, isJsonObject } from '../../../base/json.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import type { FieldValue } from '../../../mapping/field-type.ts';
import { sortValueToBytes } from '../../hit-order.ts';
import { ACCEPTED } from '../../plan.ts';
import { asFieldValue, readAtLeast } from '../../query/field-query.ts';
import { automatonMatcher } from '../../query/matchers/automaton-matcher.ts';
import { checkRegexpLength } from '../../query/pattern-plans.ts';
import type { Searcher } from '../../searcher.ts';
import type { Key } from '../outcome.ts';
import { hashKey } from '../values/hash-key.ts';
import { parseKey, type ValueShape } from '../values/value-shape.ts';

/** A regular expression, a list of values, or one of several parts into which all terms are hashed. */
export type Selection = string | readonly FieldValue[] | { readonly partition: number; readonly of: number };

export interface TermsFilter {
  readonly include?: Selection;
  readonly exclude?: Selection;
}

/** Elasticsearch's, so that a string falls in the same partition. */
const PARTITION_SEED = 31;

export function readTermsFilter(reader: ObjectReader): TermsFilter {
  const [include, exclude] = ['include', 'exclude'].map((key): Selection | undefined => {
    const json = reader.value(key) ?? undefined;
    if (isJsonArray(json)) return json.map((value) => asFieldValue(value, reader, key));
    if (!isJsonObject(json) || key === 'exclude') return reader.string(key);
    const parts = new ObjectReader(json, key, 'x_content_parse_exception');
    const partition = readAtLeast(parts, 'partition', 0) ?? parts.missing('partition');
    const of = readAtLeast(parts, 'num_partitions', partition + 1) ?? parts.missing('num_partitions');
    parts.finish();
    return { partition, of };
  });
  return { include, exclude };
}

/** Undefined where every term is wanted. */
export function termsTest(
  { include, exclude }: TermsFilter,
  shape: ValueShape,
  searcher: Searcher,
): ((key: Key) => boolean) | undefined {
  const [included, excluded] = [include, exclude].map((selection) =>
    selection === undefined ? undefined : selectionTest(selection, shape, searcher),
  );
  return (included ?? excluded) && ((key) => (included?.(key) ?? true) && !excluded?.(key));
}

function selectionTest(selection: Selection, shape: ValueShape, searcher: Searcher): (key: Key) => boolean {
  if (typeof selection === 'string') {
    if (shape.family !== 'keyword') {
      throw illegalArgument(
        'A regular expression in [include] or [exclude] applies only to string fields. Use an array of values.',
      );
    }
    checkRegexpLength(selection, 'request', searcher.settings);
    const matcher = automatonMatcher(buildAutomaton(parseRegexp(selection)), selection);
    return (key) => matcher.test(sortValueToBytes(String(key)), String(key).length) === ACCEPTED;
  }
  if ('partition' in selection) {
    return (key) => floorMod(hashKey(key, PARTITION_SEED), selection.of) === selection.partition;
  }
  const keys = new Set(selection.map((value) => parseKey(value, shape, searcher.now)));
  return (key) => keys.has(key);
}
