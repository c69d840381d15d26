import { crc32 } from 'node:zlib';
import { illegalArgument } from '../../../base/errors.ts';
import { stringifyJson } from '../../../base/json.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import type { ScoreFunctionType } from './score-function.ts';

interface Options {
  readonly seed?: string;
  readonly field: string;
}

/** A hash of the seed, the shard and the document's first value in a field, spread evenly over [0, 1). */
export const randomScore: ScoreFunctionType<Options> = {
  parse(body) {
    const reader = new ObjectReader(body, 'random_score');
    const options = { seed: reader.string('seed'), field: reader.string('field') ?? '_seq_no' };
    reader.finish();
    return options;
  },

  compile({ seed: given, field: name }, scope) {
    const { now, shard } = scope.context;
    const field = scope.field(name);
    if (!field)
      throw illegalArgument(
        `Field [${name}] is not mapped on [${shard.index}] and cannot be used as a source of random numbers.`,
      );
    field.requireValues();
    const seed = given ?? now;
    const salt = crc32(`${shard.index}/${shard.shard}/${seed}`);
    return {
      description: `random score function (seed: ${seed}, field: ${name})`,
      open: (document) => () => spread(crc32(stringifyJson(document.field(name)?.values()[0] ?? null), salt)),
    };
  },
};

/** A checksum is linear, so two seeds would give related orders; multiplying mixes its bits. */
function spread(checksum: number): number {
  const mixed = Math.imul(checksum ^ (checksum >>> 16), 0x9e3779b1);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x9e3779b1) >>> 8) / 2 ** 24;
}
