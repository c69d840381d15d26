import { illegalArgument } from '../../../base/errors.ts';
import { nextBit, previousBit } from '../../../segment/bits.ts';
import type { AggregationType } from '../aggregation.ts';
import { NO_INTEGERS } from '../collect/memory-budget.ts';
import { RowBuffer } from '../collect/rows.ts';
import { type FixedPartial, fixedBuckets, ONE_BUCKET, reduceOneBucket } from './fixed-buckets.ts';

/** Goes from each document to those of a nested object, which lie between it and the next of its own kind. */
export const nested: AggregationType<string, FixedPartial> = {
  parse: (reader) => reader.string('path') ?? reader.missing('path'),

  open(aggregation, scope) {
    const path = aggregation.options;
    const buffer = new RowBuffer(scope.memory);
    return fixedBuckets(
      aggregation,
      scope.at(path),
      ONE_BUCKET,
      ({ segment, size, docs, buckets, bucketCount, scores }, fill) => {
        const [parents, children] = [segment.docsAt(scope.nestedPath), segment.docsAt(path)];
        // A parent's rows, one for each of its buckets, go down together so that documents never descend.
        for (let first = 0, after = 0; first < size; first = after) {
          const parent = docs[first];
          while (after < size && docs[after] === parent) after++;
          const end = nextBit(parents, parent + 1, segment.reader.blockEnd(segment.reader.rootOf(parent)));
          for (let doc = nextBit(children, parent + 1, end); doc < end; doc = nextBit(children, doc + 1, end)) {
            for (let at = first; at < after; at++) buffer.push(doc, buckets[at], scores[at] ?? 0);
          }
        }
        fill(0, buffer.take(segment, bucketCount), () => true);
      },
    );
  },

  reduce: reduceOneBucket,
};

/** Goes back to each document's root, or to its ancestor at a path, which counts once in a bucket. */
export const reverseNested: AggregationType<{ readonly path?: string }, FixedPartial> = {
  parse(reader, { name, ancestors }) {
    if (ancestors.includes('nested')) return { path: reader.string('path') };
    throw illegalArgument(`Reverse nested aggregation [${name}] can only be used inside a [nested] aggregation`);
  },

  open(aggregation, scope) {
    const { path } = aggregation.options;
    if (path !== undefined && !`${scope.nestedPath}.`.startsWith(`${path}.`)) {
      throw illegalArgument(`[reverse_nested] path [${path}] does not enclose [${scope.nestedPath}]`);
    }
    const buffer = new RowBuffer(scope.memory);
    let lastParents = NO_INTEGERS;
    return fixedBuckets(
      aggregation,
      scope.at(path),
      ONE_BUCKET,
      ({ segment, size, docs, buckets, bucketCount, scores }, fill) => {
        const parents = segment.docsAt(path);
        lastParents = scope.memory.grow(lastParents, bucketCount, -1);
        for (let at = 0; at < size; at++) {
          const parent = previousBit(parents, docs[at]);
          if (parent < 0 || lastParents[buckets[at]] === segment.base + parent) continue;
          lastParents[buckets[at]] = segment.base + parent;
          buffer.push(parent, buckets[at], scores[at] ?? 0);
        }
        fill(0, buffer.take(segment, bucketCount), () => true);
      },
    );
  },

  reduce: reduceOneBucket,
};
