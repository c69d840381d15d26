import type { AggregationType } from '../aggregation.ts';
import { ANY_VALUES, openSource } from '../values/open-source.ts';
import { readValueOptions, type ValueOptions } from '../values/value-options.ts';
import { type FixedPartial, fixedBuckets, ONE_BUCKET, reduceOneBucket } from './fixed-buckets.ts';

export const missing: AggregationType<ValueOptions, FixedPartial> = {
  parse: readValueOptions,

  open(aggregation, scope) {
    const source = openSource(aggregation.options, { families: ANY_VALUES.families }, aggregation.type, scope);
    return fixedBuckets(aggregation, scope, ONE_BUCKET, (rows, fill) => {
      const read = source.read(rows);
      fill(0, read, (row) => Number.isNaN(read.values[row]));
    });
  },

  reduce: reduceOneBucket,
};
