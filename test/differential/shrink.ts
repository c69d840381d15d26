import { QUERY_TYPES } from '../../engine/search/query/query-types.ts';

/** Makes a JSON value smaller step by step, for as long as `stillFails` holds. */
export async function shrink(value: object, stillFails: (candidate: object) => Promise<boolean>): Promise<object> {
  for (const candidate of smallerValues(value)) if (await stillFails(candidate)) return shrink(candidate, stillFails);
  return value;
}

function* smallerValues(value): Generator {
  if (typeof value === 'string') {
    const words = value.split(' ');
    if (words.length > 1) yield* words.map((_, index) => words.toSpliced(index, 1).join(' '));
  } else if (Array.isArray(value)) {
    for (const index of value.keys()) yield value.toSpliced(index, 1);
    for (const [index, item] of value.entries()) yield* smallerValues(item).map((less) => value.with(index, less));
  } else if (typeof value === 'object' && value !== null && !value.geo_shape) {
    if (isQuery(value)) yield* innerQueries(value);
    for (const key of Object.keys(value))
      yield Object.fromEntries(Object.entries(value).filter(([kept]) => kept !== key));
    for (const key of Object.keys(value)) yield* smallerValues(value[key]).map((less) => ({ ...value, [key]: less }));
  }
}

function isQuery(value): boolean {
  const keys = Object.keys(value);
  return keys.length === 1 && Object.hasOwn(QUERY_TYPES, keys[0]);
}

function* innerQueries(value): Generator {
  for (const member of Object.values(value)) {
    if (typeof member === 'object' && member !== null) yield* isQuery(member) ? [member] : innerQueries(member);
  }
}
