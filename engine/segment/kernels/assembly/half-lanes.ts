/** The running sums of eight lanes, which stop at 65,535. */
export function sumHalfLanes(values: v128): v128 {
  const pairs = i16x8.add_sat_u(values, i64x2.shl(values, 16));
  const fours = i16x8.add_sat_u(pairs, i64x2.shl(pairs, 32));
  return i16x8.add_sat_u(fours, i8x16.swizzle(fours, i16x8(-1, -1, -1, -1, 0x0706, 0x0706, 0x0706, 0x0706)));
}
