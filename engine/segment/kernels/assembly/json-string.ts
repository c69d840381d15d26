import { ENCODED, NUMBERS } from './regions';

const QUOTE: u8 = 0x22;
const BACKSLASH: u8 = 0x5c;

/**
 * Turns the inside of a valid JSON string, in ENCODED, into UTF-16 in NUMBERS. It stops before the closing quote, or at
 * the first whole character from `length` on, and reads up to 32 bytes past that. Returns `units << 16 | bytes read`.
 */
export function decodeJsonString(length: u32): u32 {
  let input = ENCODED;
  let output = NUMBERS;
  while (input < ENCODED + length) {
    const bytes = v128.load(input);
    v128.store(output, i16x8.extend_low_i8x16_u(bytes));
    v128.store(output, i16x8.extend_high_i8x16_u(bytes), 16);
    const marks = v128.or(i8x16.eq(bytes, i8x16.splat(QUOTE)), i8x16.eq(bytes, i8x16.splat(BACKSLASH)));
    const special = i8x16.bitmask(v128.or(marks, bytes));
    if (special === 0) {
      input += 16;
      output += 32;
      continue;
    }
    input += ctz(special);
    output += 2 * ctz(special);
    const first = u32(load<u8>(input));
    if (first === QUOTE) break;
    let code: u32;
    if (first === BACKSLASH) {
      const letter = u32(load<u8>(input, 1));
      code = letter === 0x75 ? hexadecimal(input + 2) : escaped(letter);
      input += letter === 0x75 ? 6 : 2;
    } else {
      const size = max<u32>(1, min<u32>(4, clz(~(first << 24))));
      code = first & (0x7f >> size);
      for (let at: u32 = 1; at < size; at++) code = (code << 6) | (load<u8>(input + at) & 0x3f);
      input += size;
    }
    if (code > 0xffff) {
      store<u16>(output, 0xd7c0 + (code >> 10));
      output += 2;
      code = 0xdc00 | (code & 0x3ff);
    }
    store<u16>(output, code);
    output += 2;
  }
  return (u32(output - NUMBERS) << 15) | u32(input - ENCODED);
}

/** What a letter stands for after a backslash: one of n, t, r, b and f, or else itself. */
function escaped(letter: u32): u32 {
  if (letter === 0x6e) return 0x0a;
  if (letter === 0x74) return 0x09;
  if (letter === 0x72) return 0x0d;
  return letter === 0x62 ? 0x08 : letter === 0x66 ? 0x0c : letter;
}

function hexadecimal(digits: usize): u32 {
  let value: u32 = 0;
  for (let at: u32 = 0; at < 4; at++) {
    const digit = u32(load<u8>(digits + at));
    value = (value << 4) | ((digit & 0xf) + 9 * (digit >> 6));
  }
  return value;
}
