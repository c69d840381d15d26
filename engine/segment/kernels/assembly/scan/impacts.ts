// The impacts of a block or a group, as `SkipWriter` writes them: pairs of a norm and a frequency, both ascending. A
// document whose frequency is above one pair's has at least the next pair's norm.

import { bm25, inverseOfNorm } from './norms';
import { after, longVarint, varint } from './varint';

/** Of a term with one block. */
export const NO_IMPACTS: usize = 0;

let normGap: u32 = 0;
let freqGap: u32 = 0;

/** No document scores more. */
export function ceilingOf(impacts: usize, weight: f32): f32 {
  if (impacts === NO_IMPACTS) return weight;
  const length = inline.always(varint(impacts));
  let best: f32 = 0;
  for (let at = after, end = after + length, norm: u32 = 0, freq: u32 = 0; at < end; ) {
    at = inline.always(readGaps(at));
    norm += normGap;
    freq += freqGap;
    const product = f32(i32(freq)) * inverseOfNorm(norm);
    best = select<f32>(product, best, product > best);
  }
  return bm25(weight, best);
}

/** A document has to hold the term this often for its score and `rest` to exceed the floor; 0 if none's do. */
export function leastFreqOf(impacts: usize, weight: f32, rest: f64, floor: f32): i32 {
  if (impacts === NO_IMPACTS) return 1;
  const length = inline.always(varint(impacts));
  for (let at = after, end = after + length, norm: u32 = 0, freq: u32 = 0; at < end; freq += freqGap) {
    at = inline.always(readGaps(at));
    norm += normGap;
    if (f32(rest + bm25(weight, f32(i32(freq + freqGap)) * inverseOfNorm(norm))) > floor) return freq + 1;
  }
  return 0;
}

/** An impact is nearly always one byte, or two if its frequency jumps, which is hard to predict. Returns its end. */
function readGaps(at: usize): usize {
  const pair = u32(load<u16>(at));
  const jumps = pair & 1;
  if ((pair & (0x80 | (jumps << 15))) === 0) {
    normGap = (pair & 0xff) >> 1;
    freqGap = select<u32>(pair >> 8, 1, jumps);
    return at + 1 + jumps;
  }
  normGap = u32(longVarint(at)) >> 1;
  freqGap = jumps ? u32(longVarint(after)) : 1;
  return after;
}
