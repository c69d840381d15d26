/** Where the varint last read ends. */
export let after: usize = 0;

/** Most have one or two bytes, and which is hard to predict. */
export function varint(at: usize): u32 {
  const pair = u32(load<u16>(at));
  if ((pair & 0x8080) === 0x8080) return u32(longVarint(at));
  const more = (pair >> 7) & 1;
  after = at + 1 + more;
  return (pair & 0x7f) | ((pair >> 1) & 0x3f80 & -more);
}

export function longVarint(at: usize): u64 {
  let value: u64 = 0;
  for (let shift: u64 = 0, byte: u64 = 0x80; byte >= 0x80; shift += 7) {
    byte = load<u8>(at++);
    value |= (byte & 0x7f) << shift;
  }
  after = at;
  return value;
}
