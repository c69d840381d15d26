import { isWildcard } from '../../base/wildcard.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import type { FetchContext, FetchStep } from '../fetch/fetch-step.ts';
import type { Plan } from '../plan.ts';
import type { Query } from '../query/query.ts';
import { FieldHighlighter } from './field-highlighter.ts';
import type { Fragment } from './format.ts';
import type { FieldHighlight } from './request.ts';
import { suitsFvh } from './types/fvh.ts';

export const highlightStep: FetchStep = (context) => {
  if (!context.request.highlight) return undefined;
  const plans = new Map<Query, Plan>();
  const planOf = (query: Query | undefined): Plan =>
    query ? plans.getOrInsertComputed(query, () => context.searcher.compile(query, context.scope)) : context.query();
  const fields = Array.from(resolveFields(context.request.highlight, context), ([name, { field, options }]) => ({
    key: JSON.stringify(name),
    withOffsets: options.offsets,
    highlighter: new FieldHighlighter(field, options, planOf(options.query), context),
  }));
  return (hit) => {
    let texts = '';
    let offsets = '';
    for (const { key, withOffsets, highlighter } of fields) {
      const fragments = highlighter.highlight(hit);
      if (fragments.length > 0) texts += `,${key}:${JSON.stringify(fragments.map(({ text }) => text))}`;
      const ranges = withOffsets ? fragments.flatMap(rangesOf) : [];
      if (ranges.length > 0) offsets += `,${key}:${JSON.stringify(ranges)}`;
    }
    return member('highlight', texts) + member('highlight_offsets', offsets);
  };
};

/** Where several entries name a field, it keeps the place of the first and the options of the last. */
function resolveFields(entries: readonly FieldHighlight[], { searcher: { mapping } }: FetchContext) {
  const resolved = new Map<string, { field: FieldType; options: FieldHighlight }>();
  for (const options of entries) {
    const isPattern = isWildcard(options.pattern);
    for (const name of isPattern ? mapping.fieldNames(options.pattern) : [options.pattern]) {
      const field = mapping.field(name);
      if (field && (!isPattern || suits(field, options))) resolved.set(name, { field, options });
    }
  }
  return resolved;
}

function suits(field: FieldType, { type }: FieldHighlight): boolean {
  return field.analyzers !== undefined && !field.metadata && (type !== 'fvh' || suitsFvh(field));
}

function rangesOf({ marks, valueIndex, start: fragmentStart }: Fragment, fragment: number) {
  return marks.map(({ start, end }) => ({ start, end, value: valueIndex, fragment, fragment_start: fragmentStart }));
}

function member(name: string, members: string): string {
  return members === '' ? '' : `,"${name}":{${members.slice(1)}}`;
}
