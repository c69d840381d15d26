/**
 * HyperLogLog over 32-bit hashes. A hash's top bits choose a register, which keeps the most leading zeros, plus one, that
 * the rest of any of its hashes had. The number of registers is a power of two.
 */
export function addHash(registers: Uint8Array, hash: number): void {
  const indexBits = 31 - Math.clz32(registers.length);
  const index = hash >>> (32 - indexBits);
  const rank = Math.min(Math.clz32(hash << indexBits), 32 - indexBits) + 1;
  if (rank > registers[index]) registers[index] = rank;
}

/** Otmar Ertl's estimator (2017), which needs no table of biases for small counts. */
export function estimateDistinct(registers: Uint8Array): number {
  const size = registers.length;
  let empty = 0;
  let sum = 0;
  for (const rank of registers) {
    if (rank === 0) empty++;
    else sum += 2 ** -rank;
  }
  return empty === size ? 0 : Math.round((size * size) / (2 * Math.LN2 * (size * sigma(empty / size) + sum)));
}

/** x + x² + 2x⁴ + 4x⁸ + ..., for x below 1. */
function sigma(x: number): number {
  let total = x;
  for (let power = x * x, weight = 1; total + power * weight !== total; power *= power, weight *= 2)
    total += power * weight;
  return total;
}
