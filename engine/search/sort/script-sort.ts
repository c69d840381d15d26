import { numberSortScript, scriptUsesScore, stringSortScript } from '../../script/search-scripts.ts';
import { sortValueToBytes, textToSortValue } from '../hit-order.ts';
import type { Sort } from '../request.ts';
import type { SearchSegment } from '../search-segment.ts';
import type { Searcher } from '../searcher.ts';
import { SegmentDocument } from '../values/segment-document.ts';
import { modeOf, pickValue, throughNested, type ValuesOf } from './multi-values.ts';
import { parseSortNumber, type SortKey } from './sort-keys.ts';

export function scriptSortKey(sort: Sort & { by: 'script' }, searcher: Searcher, scope: string | undefined): SortKey {
  const numeric = sort.type === 'number';
  const mode = modeOf(sort, numeric, searcher);
  const openOwn = (segment: SearchSegment): ValuesOf => {
    const document = new SegmentDocument(searcher, segment);
    const run = numeric ? numberSortScript(sort.script, document) : stringSortScript(sort.script, document);
    return (doc, score) => {
      document.doc = doc;
      const value = run(score);
      if (typeof value === 'string') return [textToSortValue(value)];
      // NaN has no place in an order; Java puts it last.
      return [Number.isNaN(value) ? Number.POSITIVE_INFINITY : value];
    };
  };
  const open = sort.nested ? throughNested(sort.nested, openOwn, searcher, scope) : openOwn;
  const missing = numeric ? Number.MAX_VALUE * (sort.descending ? -1 : 1) : null;
  return {
    sort,
    type: numeric ? 'DOUBLE' : 'STRING',
    needsScores: scriptUsesScore(sort.script),
    open(segment) {
      const valuesOf = open(segment);
      return (doc, score) => {
        const values = valuesOf(doc, score);
        return values.length === 0 ? missing : pickValue(values, mode, false);
      };
    },
    display: (value) => (typeof value === 'string' ? sortValueToBytes(value).toString() : value),
    parse(value) {
      if (numeric) return parseSortNumber(value, '_script');
      return value === null ? null : textToSortValue(String(value));
    },
  };
}
