// Decodes what `lz4.ts` has compressed. The dictionary need not lie in one piece, so it can be read in the block cache.

export const DICTIONARY_BYTES: u32 = 32768;
export const MIN_MATCH: u32 = 4;
const PAGE_SHIFT: u32 = 12;
const PAGE_BYTES: u32 = 1 << PAGE_SHIFT;

/**
 * Until at least `wanted` bytes are at `frame`. The input has passed its checksum. `pages` lists the addresses of the
 * pages that hold the dictionary, which starts `skew` bytes into the first.
 */
export function inflate(input: usize, frame: usize, wanted: u32, pages: usize, skew: u32): void {
  const end = frame + wanted;
  let output = frame;
  while (output < end) {
    const token = u32(load<u8>(input++));
    let count = token >> 4;
    if (count === 15) {
      do count += load<u8>(input);
      while (load<u8>(input++) === 255);
    }
    inline.always(copyWide(input, output, count));
    input += count;
    output += count;
    if (output >= end) return;

    const distance = u32(load<u16>(input));
    input += 2;
    count = token & 15;
    if (count === 15) {
      do count += load<u8>(input);
      while (load<u8>(input++) === 255);
    }
    const matchEnd = output + count + MIN_MATCH;
    // A match may run from page to page of the dictionary, and on into the frame.
    while (output < matchEnd && distance > u32(output - frame)) {
      const before = distance - u32(output - frame);
      const at = skew + DICTIONARY_BYTES - before;
      const offset = at & (PAGE_BYTES - 1);
      count = min(min(u32(matchEnd - output), before), PAGE_BYTES - offset);
      inline.always(copyWide(load<usize>(pages + 4 * (at >> PAGE_SHIFT)) + offset, output, count));
      output += count;
    }
    if (output === matchEnd) continue;
    if (distance >= 16) inline.always(copyWide(output - distance, output, u32(matchEnd - output)));
    else for (; output < matchEnd; output++) store<u8>(output, load<u8>(output - distance));
    output = matchEnd;
  }
}

/**
 * Has the processor fetch the parts of the dictionary that `inflate` will copy. It lists them in `room`, and then reads
 * them in a loop so short that many are on their way from memory at once.
 */
export function touchMatches(input: usize, wanted: u32, pages: usize, skew: u32, room: usize): void {
  let listEnd = room;
  for (let done: u32 = 0; ; ) {
    const token = u32(load<u8>(input++));
    let count = token >> 4;
    if (count === 15) {
      do count += load<u8>(input);
      while (load<u8>(input++) === 255);
    }
    input += count;
    done += count;
    if (done >= wanted) break;
    const at = skew + min(DICTIONARY_BYTES + done - load<u16>(input), DICTIONARY_BYTES - 1);
    store<usize>(listEnd, load<usize>(pages + 4 * (at >> PAGE_SHIFT)) + (at & (PAGE_BYTES - 1)));
    listEnd += 4;
    input += 2;
    done += (token & 15) + MIN_MATCH;
    if ((token & 15) === 15) {
      do done += load<u8>(input);
      while (load<u8>(input++) === 255);
    }
  }
  let sum: u32 = 0;
  for (let entry = room; entry < listEnd; entry += 4) sum += load<u8>(load<usize>(entry));
  store<u32>(room, sum);
}

/** Copies 16 bytes at a time, and so up to 16 too many. */
export function copyWide(from: usize, to: usize, count: u32): void {
  v128.store(to, v128.load(from));
  for (let done: u32 = 16; done < count; done += 16) v128.store(to + done, v128.load(from + done));
}
