/** Clusters of values in ascending order. Without `weights`, each is one value. */
export interface Digest {
  readonly means: Float64Array;
  readonly weights?: Float64Array;
}

export const EMPTY_DIGEST: Digest = { means: new Float64Array(0) };

/** Values are kept one by one, and percentiles are exact, up to this many for each unit of compression. */
export const VALUES_PER_COMPRESSION = 20;

/**
 * Ted Dunning's t-digest, merging form. A cluster around the quantile q holds about as many values as the square root of
 * q(1 - q) allows, so the tails stay sharp; the least and the greatest value stay clusters of their own.
 */
export function mergeDigests(a: Digest, b: Digest, compression: number): Digest {
  const length = a.means.length + b.means.length;
  const total = totalOf(a) + totalOf(b);
  const isExact = total <= compression * VALUES_PER_COMPRESSION;
  const means = new Float64Array(length);
  const weights = new Float64Array(length);
  let count = 0;
  let before = 0;
  let room = 0;
  for (let i = 0, j = 0; i + j < length; ) {
    const fromA = j === b.means.length || (i < a.means.length && a.means[i] <= b.means[j]);
    const { means: ownMeans, weights: ownWeights } = fromA ? a : b;
    const at = fromA ? i++ : j++;
    const weight = ownWeights ? ownWeights[at] : 1;
    if (count > 1 && i + j < length && weights[count - 1] + weight <= room) {
      weights[count - 1] += weight;
      means[count - 1] += ((ownMeans[at] - means[count - 1]) * weight) / weights[count - 1];
    } else {
      room = isExact ? 0 : Math.sqrt(before * (total - before)) / compression;
      means[count] = ownMeans[at];
      weights[count++] = weight;
    }
    before += weight;
  }
  return { means: means.slice(0, count), weights: isExact ? undefined : weights.slice(0, count) };
}

/** Interpolates between the middles of the two nearest clusters. NaN for no values. */
export function percentileOf(digest: Digest, percent: number): number {
  const { means, weights } = digest;
  const rank = (percent / 100) * (totalOf(digest) - 1);
  let before = 0;
  let lastMiddle = 0;
  for (const [at, mean] of means.entries()) {
    const weight = weights?.[at] ?? 1;
    const middle = before + (weight - 1) / 2;
    if (middle === rank) return mean;
    if (middle > rank) return means[at - 1] + ((mean - means[at - 1]) * (rank - lastMiddle)) / (middle - lastMiddle);
    before += weight;
    lastMiddle = middle;
  }
  return Number.NaN;
}

function totalOf({ means, weights }: Digest): number {
  return weights ? weights.reduce((sum, weight) => sum + weight, 0) : means.length;
}
