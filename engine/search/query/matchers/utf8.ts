/** How many bytes the character with this first byte has. */
export function characterWidth(lead: number): number {
  return lead < 0xc0 ? 1 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : 4;
}

export function codePointAt(bytes: Uint8Array, at: number, width: number): number {
  if (width === 1) return bytes[at];
  let codePoint = bytes[at] & (0x7f >> width);
  for (let i = 1; i < width; i++) codePoint = (codePoint << 6) | (bytes[at + i] & 0x3f);
  return codePoint;
}

/** Bounds that hold exactly the terms with this prefix, since UTF-8 never has the byte 0xff. */
export function prefixBounds(prefix: string): { readonly from?: Uint8Array; readonly to?: Uint8Array } {
  if (prefix === '') return {};
  const from = Buffer.from(prefix);
  return { from, to: Buffer.concat([from, Buffer.of(0xff)]) };
}
