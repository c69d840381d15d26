import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { reasonOf } from '../../engine/base/errors.ts';
import { holdsAtLeast, lookAhead } from './look-ahead.ts';

const SIGNATURE_BYTES = 8;
const GZIP = '1f8b';

/** By the first bytes, in hexadecimal. */
const UNREADABLE: readonly (readonly [RegExp, string])[] = [
  [/^504b0304/, 'a ZIP archive or an Excel workbook; unpack it, or save it as CSV'],
  [/^d0cf11e0/, 'an Excel 97 workbook; save it as CSV'],
  [/^(fffe0000|0000feff|..000000|000000..)/, 'UTF-32; save it as UTF-8'],
  [/^(28b52ffd|fd377a585a|425a683.3141)/, 'compressed, but not with gzip; unpack it into standard input'],
];

/** Without a byte-order mark, UTF-16 shows in the zero that each ASCII character has. */
const ENCODINGS: readonly (readonly [RegExp, string])[] = [
  [/^efbbbf/, 'utf-8'],
  [/^(fffe|..00)/, 'utf-16le'],
  [/^(feff|00)/, 'utf-16be'],
];

/** A file's text, piece by piece. It throws at bytes that are not of the encoding, and never replaces them. */
export async function* decode(input: AsyncIterable<Buffer>, given: string | undefined): AsyncGenerator<string> {
  let { signature, bytes } = await signed(input);
  if (signature.startsWith(GZIP)) ({ signature, bytes } = await signed(gunzipped(bytes)));
  const unreadable = UNREADABLE.find(([pattern]) => pattern.test(signature));
  if (unreadable) throw new Error(`the file is ${unreadable[1]}`);

  const encoding = ENCODINGS.find(([pattern]) => pattern.test(signature))?.[1] ?? given ?? 'utf-8';
  const decoder = new TextDecoder(encoding, { fatal: true });
  let line = 1;
  const decodePiece = (piece: Buffer | undefined): string => {
    try {
      return decoder.decode(piece, { stream: piece !== undefined });
    } catch {
      // The piece may begin within a character, which is no fault.
      const [before] = new TextDecoder(encoding)
        .decode(piece)
        .replace(/^\ufffd{1,3}/, '')
        .split('\ufffd');
      const advice = 'name its encoding, as in --encoding windows-1252';
      throw new Error(`line ${line + countLineEnds(before)} is not valid ${encoding.toUpperCase()}; ${advice}`);
    }
  };
  for await (const piece of bytes) {
    const text = decodePiece(piece);
    line += countLineEnds(text);
    yield text;
  }
  yield decodePiece(undefined);
}

function countLineEnds(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

async function signed(input: AsyncIterable<Buffer>): Promise<{ signature: string; bytes: AsyncIterable<Buffer> }> {
  const { head, all } = await lookAhead(input, holdsAtLeast(SIGNATURE_BYTES));
  return { signature: Buffer.concat(head).toString('hex', 0, SIGNATURE_BYTES), bytes: all };
}

async function* gunzipped(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    // A failure of either stream ends the iteration with its error.
    yield* pipeline(bytes, createGunzip({ chunkSize: 1 << 16 }), () => {});
  } catch (cause) {
    throw new Error(`the gzip data is damaged or cut short: ${reasonOf(cause)}`, { cause });
  }
}
