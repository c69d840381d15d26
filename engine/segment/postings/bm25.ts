import { slabFloat32s } from '../arrays.ts';
import { NORM_INVERSES, scoreBlock } from '../kernels/kernels.ts';
import { decodeLength } from '../norms/length-norm.ts';

const { fround } = Math;

const LENGTHS = Float32Array.from({ length: 256 }, (_, norm) => decodeLength(norm));

/** `1 / (k1 * (1 - b + b * length / averageLength))` for each norm, in Lucene's order of 32-bit operations. */
export function normInverses(k1: number, b: number, averageLength: number): Float32Array {
  const inverses = slabFloat32s(LENGTHS.length);
  const saturation = fround(k1);
  const slope = fround(b);
  const average = fround(averageLength);
  for (let norm = 0; norm < inverses.length; norm++) {
    const relativeLength = fround(fround(slope * LENGTHS[norm]) / average);
    inverses[norm] = 1 / fround(saturation * fround(fround(1 - slope) + relativeLength));
  }
  return inverses;
}

let inversesInKernel: Float32Array | undefined;

/** Scores one term or phrase. `weight` is the product of its boost, k1 + 1 and its inverse document frequency. */
export class Bm25 {
  readonly weight: number;
  readonly normInverses: Float32Array;

  constructor(weight: number, inverses: Float32Array) {
    this.weight = fround(weight);
    this.normInverses = inverses;
  }

  /** Never falls as the frequency rises, nor rises with the length, despite the rounding. */
  score(freq: number, norm: number): number {
    const { weight } = this;
    return fround(weight - fround(weight / fround(1 + fround(fround(freq) * this.normInverses[norm]))));
  }

  /** From the kernel's INTEGERS and NORMS to its SCORES. */
  scoreInKernel(count: number): void {
    if (inversesInKernel !== this.normInverses) NORM_INVERSES.set(this.normInverses);
    inversesInKernel = this.normInverses;
    scoreBlock(count, this.weight);
  }
}
