import { constants, zstdCompressSync, zstdDecompressSync } from 'node:zlib';
import type { ByteWriter } from '../file/byte-writer.ts';
import type { PageReader } from '../file/page-reader.ts';
import type { Compression } from '../footer.ts';
import { compress, DICTIONARY, decompress, ENCODED, FRAME, indexDictionary } from '../kernels/kernels.ts';

export interface Codec {
  /** A block ends with the record that takes it to this size. */
  readonly blockBytes: number;
  compress(out: ByteWriter, plain: Buffer, length: number): void;
  /** A copy of the plain bytes [from, to) of the block that is compressed at [address, end). */
  read(file: PageReader, address: number, end: number, from: number, to: number): Buffer;
}

/** The block whose dictionary the kernel holds. The hits of a page sorted by time, or of a scroll, often share one. */
let inKernel: { readonly file: PageReader; readonly address: number } | undefined;

function loadDictionary(file: PageReader, address: number): void {
  if (inKernel?.file === file && inKernel.address === address) return;
  inKernel = undefined;
  file.copy(address, DICTIONARY.length, DICTIONARY, 0);
  inKernel = { file, address };
}

/**
 * The block's first 32 KB stay as they are, and are the dictionary of every frame of 1 KB that follows. So it compresses
 * like a large block, and a hit inflates only its own frames, up to its own last byte.
 *
 *     dictionary | frames | where each frame starts, and the last ends (i32, from the last to the first)
 */
const lz4: Codec = {
  blockBytes: 2 << 20,
  compress(out, plain, length) {
    const origin = out.length;
    out.append(plain, 0, Math.min(length, DICTIONARY.length));
    if (length <= DICTIONARY.length) return;
    inKernel = undefined;
    plain.copy(DICTIONARY);
    indexDictionary();
    const bounds = [DICTIONARY.length];
    for (let start = DICTIONARY.length; start < length; start += FRAME.length) {
      out.append(ENCODED, 0, compress(plain.copy(FRAME, 0, start, length)));
      bounds.push(out.length - origin);
    }
    for (const bound of bounds.reverse()) out.int32(bound);
  },
  read(file, address, end, from, to) {
    if (to <= DICTIONARY.length) return file.read(address + from, to - from);
    const plain = Buffer.allocUnsafe(to - from);
    loadDictionary(file, address);
    if (from < DICTIONARY.length) DICTIONARY.copy(plain, 0, from);
    let frame = Math.floor(Math.max(0, from - DICTIONARY.length) / FRAME.length);
    for (let start = DICTIONARY.length + frame * FRAME.length; start < to; start += FRAME.length, frame++) {
      const offset = file.int32(end - 4 * frame - 4);
      file.copy(address + offset, file.int32(end - 4 * frame - 8) - offset, ENCODED, 0, true);
      const wanted = Math.min(FRAME.length, to - start);
      decompress(wanted);
      FRAME.copy(plain, Math.max(0, start - from), Math.max(0, from - start), wanted);
    }
    return plain;
  },
};

const ZSTD_OPTIONS = { params: { [constants.ZSTD_c_compressionLevel]: 5 } };
const ZSTD_BLOCK_BYTES = 96 * 1024;

/** The block that this thread inflated last, since a scroll reads its documents one after another. */
let inflated: { readonly file: PageReader; readonly address: number; readonly plain: Buffer } | undefined;

const zstd: Codec = {
  blockBytes: ZSTD_BLOCK_BYTES,
  compress(out, plain, length) {
    const bytes = zstdCompressSync(plain.subarray(0, length), ZSTD_OPTIONS);
    out.append(bytes, 0, bytes.length);
  },
  read(file, address, end, from, to) {
    const known = inflated?.file === file && inflated.address === address ? inflated.plain : undefined;
    const plain = known ?? zstdDecompressSync(file.read(address, end - address));
    if (plain.length <= 2 * ZSTD_BLOCK_BYTES) inflated = { file, address, plain };
    return Buffer.from(plain.subarray(from, to));
  },
};

export const CODECS: Record<Compression, Codec> = { default: lz4, best_compression: zstd };
