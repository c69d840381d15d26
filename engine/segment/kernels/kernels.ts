import { readFileSync } from 'node:fs';
import { Instance, Module } from './web-assembly.ts';

/** The packers read INTEGERS or NUMBERS, which they spoil, and return the size of what they wrote to ENCODED. */
interface Kernels {
  /** Up to 128 integers, none below `least`. */
  packIntegers(count: number, least: number): number;
  /** Returns how many bytes it read, as the other unpackers do. */
  unpackIntegers(count: number, least: number): number;
  /** Up to 128 ascending documents after `previous`. */
  packDocs(count: number, previous: number): number;
  unpackDocs(count: number, previous: number): number;
  /** Up to 1024 doubles. */
  packNumbers(count: number): number;
  unpackNumbers(count: number): number;
  /** Replaces ascending indices in PICKS with those of the `count` packed numbers. */
  pickNumbers(count: number, pickCount: number): void;
  /** From NUMBERS to SUMMARY, leaving out NaN. */
  summarizeNumbers(count: number): void;
  countNumbersBelow(count: number, limit: number): number;
  /** Sets a bit of INTEGERS for each of NUMBERS that is in [low, high], and clears the others. */
  markNumbers(count: number, low: number, high: number): void;
  /** Fills SEQUENCE. */
  countFrom(first: number): void;
  /** From frequencies in INTEGERS, NORMS and NORM_INVERSES, to SCORES. */
  scoreBlock(count: number, weight: number): void;
  /** Prepares for compressing with what DICTIONARY holds. */
  indexDictionary(): void;
  /** LZ4, from FRAME to ENCODED. */
  compress(length: number): number;
  decompress(wanted: number): void;
  /** Up to 4 KB of a JSON string, from ENCODED to UNITS. Returns `units written << 16 | bytes read`. */
  decodeJsonString(length: number): number;
}

type Region = 'ENCODED' | 'PLAIN' | 'INTEGERS' | 'NUMBERS' | 'PICKS' | 'SUMMARY' | 'NORMS' | 'NORM_INVERSES' | 'SCORES';
type Exports = Kernels & Record<Region, { value: number }> & { memory: { buffer: ArrayBuffer } };

// Each thread has one instance. Its memory never grows, so the views below stay valid.
const exports = new Instance(new Module(readFileSync(new URL('kernels.wasm', import.meta.url)))).exports as Exports;
const { buffer } = exports.memory;

export const { packIntegers, unpackIntegers, packDocs, unpackDocs, packNumbers, unpackNumbers }: Kernels = exports;
export const { pickNumbers, scoreBlock, indexDictionary, compress, decompress, decodeJsonString }: Kernels = exports;
export const { summarizeNumbers, countNumbersBelow, markNumbers, countFrom }: Kernels = exports;

export const DICTIONARY = Buffer.from(buffer, exports.PLAIN.value, 32768);
export const FRAME = Buffer.from(buffer, exports.PLAIN.value + DICTIONARY.length, 1024);
export const ENCODED = Buffer.from(buffer, exports.ENCODED.value, 10240);
/** ENCODED with the four bytes before it, for reading words that straddle its start. */
export const ENCODED_WORDS = new DataView(buffer, exports.ENCODED.value - 4, 512);
export const INTEGERS = new Int32Array(buffer, exports.INTEGERS.value, 128);
/** The memory of INTEGERS, at its full length. */
export const SEQUENCE = new Int32Array(buffer, exports.INTEGERS.value, 1024);
export const NUMBERS = new Float64Array(buffer, exports.NUMBERS.value, 1024);
/** The memory of NUMBERS, as UTF-16. */
export const UNITS = Buffer.from(buffer, exports.NUMBERS.value, 8320);
export const PICKS = new Float64Array(buffer, exports.PICKS.value, 32);
/** A count, a minimum, a maximum, a sum, and what rounding dropped from that sum. */
export const SUMMARY = new Float64Array(buffer, exports.SUMMARY.value, 5);
export const NORMS = new Uint8Array(buffer, exports.NORMS.value, 128);
export const NORM_INVERSES = new Float32Array(buffer, exports.NORM_INVERSES.value, 256);
export const SCORES = new Float32Array(buffer, exports.SCORES.value, 128);
