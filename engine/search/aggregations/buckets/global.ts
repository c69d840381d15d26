import { illegalArgument } from '../../../base/errors.ts';
import type { AggregationType } from '../aggregation.ts';
import { type FixedPartial, fixedBuckets, ONE_BUCKET, reduceOneBucket } from './fixed-buckets.ts';

export const global: AggregationType<undefined, FixedPartial> = {
  isGlobal: true,

  parse(_reader, { name, ancestors }) {
    if (ancestors.length === 0) return undefined;
    throw illegalArgument(
      `Global aggregations can only be defined as top level aggregations, but [${name}] is inside another`,
    );
  },

  open: (aggregation, scope) => fixedBuckets(aggregation, scope, ONE_BUCKET, (rows, fill) => fill(0, rows, () => true)),

  reduce: reduceOneBucket,
};
