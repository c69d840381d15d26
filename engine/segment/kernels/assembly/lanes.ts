// Takes packed values into the lanes of a vector: a swizzle gives each lane the bytes that its value lies in.

/** Up to this width, a value lies within four bytes wherever it starts. */
export const MAX_LANE_WIDTH: u32 = 25;
/** Likewise within two bytes. */
export const MAX_HALF_LANE_WIDTH: u32 = 9;
/** A factor moves each value up to start at this bit of its lane, so that one constant shift serves all widths. */
const ALIGNED: i32 = 7;

/** For each width and each half of a group of eight values: the bytes that each lane takes, and its factor. */
export const LANES: usize = memory.data(64 * 26, 16);
/** Likewise for a whole group, in lanes of 16 bits. */
export const HALF_LANES: usize = memory.data(32 * 10, 16);
for (let width: u32 = 0; width <= MAX_LANE_WIDTH; width++) {
  for (let value: u32 = 0; value < 8; value++) {
    const bit = (value >> 2) * ((4 * width) & 7) + (value & 3) * width;
    const lane = LANES + 64 * width + 32 * (value >> 2) + 4 * (value & 3);
    store<u32>(lane, 0x03020100 + (bit >> 3) * 0x01010101);
    store<u32>(lane, u32(1) << (ALIGNED - (bit & 7)), 16);
    if (width > MAX_HALF_LANE_WIDTH) continue;
    const halfLane = HALF_LANES + 32 * width + 2 * value;
    store<u16>(halfLane, 0x0100 + ((value * width) >> 3) * 0x0101);
    store<u16>(halfLane, u32(1) << (ALIGNED - ((value * width) & 7)), 16);
  }
}

/** The compiler would build a constant vector anew in each round of a loop, which costs more than loading it. */
const FOURTH_TO_UPPER: usize = memory.data<i16>([-1, -1, -1, -1, 0x0706, 0x0706, 0x0706, 0x0706], 16);
export const ONE_TO_EIGHT: usize = memory.data<i16>([1, 2, 3, 4, 5, 6, 7, 8], 16);

export function maskOf(width: u32): u32 {
  return (1 << width) - 1;
}

/** Eight values, from the bytes that they start in. */
export function halfLanes(group: usize, sources: v128, factors: v128, mask: v128): v128 {
  return v128.and(i16x8.shr_u(i16x8.mul(i8x16.relaxed_swizzle(v128.load(group), sources), factors), ALIGNED), mask);
}

/** Likewise four. */
export function lanes(group: usize, sources: v128, factors: v128, mask: v128): v128 {
  return v128.and(i32x4.shr_u(i32x4.mul(i8x16.relaxed_swizzle(v128.load(group), sources), factors), ALIGNED), mask);
}

/** The running sums of eight lanes, which stop at 65,535. */
export function sumHalfLanes(values: v128): v128 {
  const pairs = i16x8.add_sat_u(values, i64x2.shl(values, 16));
  const fours = i16x8.add_sat_u(pairs, i64x2.shl(pairs, 32));
  return i16x8.add_sat_u(fours, i8x16.relaxed_swizzle(fours, v128.load(FOURTH_TO_UPPER)));
}
