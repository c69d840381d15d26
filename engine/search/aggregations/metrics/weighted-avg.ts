import { illegalArgument } from '../../../base/errors.ts';
import { listSequence } from '../../../segment/kernels/sequence.ts';
import type { AggregationType } from '../aggregation.ts';
import { NO_DOUBLES, NO_INTEGERS } from '../collect/memory-budget.ts';
import { regrouped } from '../collect/rows.ts';
import { NUMBERS, openSource } from '../values/open-source.ts';
import { readValueOptions, type ValueOptions } from '../values/value-options.ts';
import { printerOf } from '../values/value-shape.ts';
import { valueOutcome } from './metric-outcome.ts';
import { accurateSum, addAccurately } from './moments.ts';

interface Options {
  readonly value: ValueOptions;
  readonly weight: ValueOptions;
}

/** A bucket's cells: two for each sum. */
const [PRODUCTS, WEIGHTS, CELLS] = [0, 2, 4];

export const weightedAvg: AggregationType<Options, readonly [products: number, weights: number]> = {
  isMetric: true,

  parse(reader) {
    const [value, weight] = ['value', 'weight'].map((key) => {
      const side = reader.child(key) ?? reader.missing(key);
      const options = readValueOptions(side);
      side.finish();
      return options;
    });
    return { value: { ...value, format: reader.string('format') }, weight };
  },

  open({ options, type }, scope) {
    const [valueSource, weightSource] = [options.value, options.weight].map((side) =>
      openSource(side, NUMBERS, type, scope),
    );
    let cells = NO_DOUBLES;
    let indexes = NO_INTEGERS;
    return {
      layout: { shapes: [valueSource.shape] },
      collect(rows) {
        const weights = weightSource.read(rows);
        if (weights.size > rows.size) {
          throw illegalArgument(
            'Encountered more than one weight for a single document. Use a script to combine multiple weights-per-doc into a single value.',
          );
        }
        // With its own index for a bucket, each row can be traced through the values that it gives.
        indexes = scope.memory.grow(indexes, rows.size);
        listSequence(0, rows.size, indexes);
        const { size, buckets: origins, values } = valueSource.read(regrouped(rows, indexes, rows.size));
        cells = scope.memory.grow(cells, rows.bucketCount * CELLS);
        for (let at = 0; at < size; at++) {
          const weight = weights.values[origins[at]];
          if (Number.isNaN(values[at] * weight)) continue;
          addAccurately(cells, rows.buckets[origins[at]] * CELLS + PRODUCTS, values[at] * weight);
          addAccurately(cells, rows.buckets[origins[at]] * CELLS + WEIGHTS, weight);
        }
      },
      partials: (owners) =>
        owners.map((owner) => [cells[owner * CELLS + PRODUCTS] ?? 0, cells[owner * CELLS + WEIGHTS] ?? 0]),
    };
  },

  reduce({ type }, partials, { shapes }) {
    const [products, weights] = [0, 1].map((part) => accurateSum(partials.map((partial) => partial[part])));
    return valueOutcome(type, products / weights, printerOf(shapes[0]));
  },
};
