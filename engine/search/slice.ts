import { crc32 } from 'node:zlib';
import { illegalArgument } from '../base/errors.ts';
import { changeAdvice } from './limits.ts';
import { ACCEPTED, ALL, type Plan, REJECTED } from './plan.ts';
import type { Slice } from './request.ts';
import type { Searcher } from './searcher.ts';
import { MAX_SLICES } from './settings.ts';
import { openValues } from './values/doc-values.ts';
import { keepWhere } from './weights/computed-weight.ts';

/** A document's slice follows from its id or a value of its own, so slices fit together even across snapshots. */
export function slicePlan({ id, max, field: name = '_id' }: Slice, searcher: Searcher): Plan {
  const limit = MAX_SLICES.get(searcher.settings);
  if (max > limit) {
    throw illegalArgument(
      `The number of slices [${max}] is too large. It must be less than [${limit}]. ${changeAdvice(MAX_SLICES)}`,
    );
  }
  const description = `slice(${id} of ${max})`;
  if (name === '_id') {
    const test = (bytes: Uint8Array, length: number): number =>
      crc32(bytes.subarray(0, length)) % max === id ? ACCEPTED : REJECTED;
    return { kind: 'termMatch', field: name, matcher: { description, test } };
  }
  const field = searcher.mapping.field(name);
  if (!field) throw illegalArgument(`field ${name} not found`);
  if (field.valueSource !== 'column' || field.column === 'bytes') {
    throw illegalArgument(`cannot load numeric doc values on ${name}`);
  }
  return keepWhere(ALL, description, (segment) => {
    const values = openValues(field, segment, searcher);
    return (doc) => crc32(String(values(doc)[0] ?? '')) % max === id;
  });
}
