import { INTEGERS, NORM_INVERSES, NORMS, SCORES } from './regions';

/** `weight - weight / (1 + freq * normInverse)`, rounded at each step as Lucene's floats are. */
export function scoreBlock(count: u32, weight: f32): void {
  const weights = f32x4.splat(weight);
  const ones = f32x4.splat(1);
  for (let index: u32 = 0; index < count; index += 4) {
    const norms = load<u32>(NORMS + index);
    let inverses = v128.load32_zero(NORM_INVERSES + 4 * (norms & 0xff));
    inverses = v128.load32_lane(NORM_INVERSES + 4 * ((norms >> 8) & 0xff), inverses, 1);
    inverses = v128.load32_lane(NORM_INVERSES + 4 * ((norms >> 16) & 0xff), inverses, 2);
    inverses = v128.load32_lane(NORM_INVERSES + 4 * (norms >> 24), inverses, 3);
    const freqs = f32x4.convert_i32x4_s(v128.load(INTEGERS + 4 * index));
    const saturation = f32x4.add(ones, f32x4.mul(freqs, inverses));
    v128.store(SCORES + 4 * index, f32x4.sub(weights, f32x4.div(weights, saturation)));
  }
}
