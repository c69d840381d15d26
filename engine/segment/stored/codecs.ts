import { constants, zstdCompressSync, zstdDecompressSync } from 'node:zlib';
import type { ByteWriter } from '../file/byte-writer.ts';
import type { PageReader } from '../file/page-reader.ts';
import type { Compression } from '../footer.ts';
import { compress, decompress, ENCODED, PLAIN } from '../kernels/kernels.ts';

export interface Codec {
  /** A block ends with the record that takes it to this size. */
  readonly blockBytes: number;
  compress(out: ByteWriter, plain: Buffer, length: number): void;
  /** The plain bytes [from, to) of the block that is compressed at [address, end). */
  read(file: PageReader, address: number, end: number, from: number, to: number): Buffer;
}

const FRAME_BYTES = PLAIN.length;

/** Frames of 64 KB, each after its compressed size (u32 LE). Reading stops at the last byte wanted. */
const lz4: Codec = {
  blockBytes: 16 * 1024,
  compress(out, plain, length) {
    for (let start = 0; start < length; start += FRAME_BYTES) {
      const size = compress(plain.copy(PLAIN, 0, start, Math.min(length, start + FRAME_BYTES)));
      out.reserve(4);
      out.length = out.bytes.writeInt32LE(size, out.length);
      out.append(ENCODED, 0, size);
    }
  },
  read(file, address, _end, from, to) {
    const plain = Buffer.allocUnsafe(to - from);
    for (let start = 0, frame = address; start < to; start += FRAME_BYTES) {
      const size = file.int32(frame);
      if (start + FRAME_BYTES > from) {
        const wanted = Math.min(FRAME_BYTES, to - start);
        file.copy(frame + 4, size, ENCODED, 0);
        decompress(wanted);
        PLAIN.copy(plain, Math.max(0, start - from), Math.max(0, from - start), wanted);
      }
      frame += 4 + size;
    }
    return plain;
  },
};

const zstd: Codec = {
  blockBytes: 96 * 1024,
  compress(out, plain, length) {
    const bytes = zstdCompressSync(plain.subarray(0, length), { params: { [constants.ZSTD_c_compressionLevel]: 5 } });
    out.append(bytes, 0, bytes.length);
  },
  read: (file, address, end, from, to) => zstdDecompressSync(file.read(address, end - address)).subarray(from, to),
};

export const CODECS: Record<Compression, Codec> = { default: lz4, best_compression: zstd };
