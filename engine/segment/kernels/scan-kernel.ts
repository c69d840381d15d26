import { readFileSync } from 'node:fs';
import { copyBytes } from '../arrays.ts';
import { intersectBits, wordsFor } from '../bits.ts';
import { CACHE_START, PAGE_BYTES } from '../block-cache.ts';
import type { PageReader } from '../file/page-reader.ts';
import type { DictionaryEntry } from '../footer.ts';
import type { StoredBlock } from '../stored/stored-reader.ts';
import { Instance, Module, WASM_PAGE_BYTES, type WasmMemory } from './web-assembly.ts';

/** What the other terms are to the first: required, optional, required in their places, or excluded. */
export const ScanKind = { all: 0, any: 1, phrase: 2, alone: 3 } as const;

/** `assembly/scan/` describes these. */
interface Exports {
  attach(cache: number, room: number, fences: boolean): void;
  openFile(keyHigh: number, keyLow: number): void;
  lookUp(root: number, rootLength: number, height: number, hasPositions: boolean, length: number): number;
  begin(termCount: number, docCount: number, normsAddress: number, rejects: boolean): void;
  addTerm(
    address: number,
    length: number,
    headLength: number,
    docFreq: number,
    hasFreqs: boolean,
    weight: number,
    distance: number,
  ): void;
  holdDocument(doc: number, freq: number): void;
  useMap(address: number): void;
  scan(kind: number, limit: number, floor: number): void;
  countByWindows(needsAll: boolean, limit: number): number;
  readRecord(block: number, blockEnd: number, docCount: number, index: number): number;
  readonly recordLength: { readonly value: number };
  readonly count: { readonly value: number };
  readonly ROOM: { readonly value: number };
  readonly heads: { readonly value: number };
  readonly inverses: { readonly value: number };
}

/** `MAX_TERMS`, `HEADS_ROOM` and `MAX_TERM_BYTES` of the kernel. */
export const MAX_SCANNED_TERMS = 32;
export const MAX_HEADS_BYTES = 4 << 20;
export const MAX_TERM_BYTES = 1 << 15;

/** Whom a scan works for. */
export interface ScanClient {
  /** Where there is one, only these documents count. `offer` is shown others too. */
  readonly accepted: Int32Array | undefined;
  /** Takes a match that scores above the floor, and returns the new floor. */
  offer(doc: number, score: number): number;
  spend(steps: number): void;
}

let module: object | undefined;
const kernels = new WeakMap<WasmMemory, ScanKernel>();

/** This thread's instance of the kernel that searches postings where they lie in a block cache. */
export class ScanKernel {
  readonly exports: Exports;
  readonly #bytes: Buffer;
  readonly #inverses: Float32Array;
  readonly #found: Float64Array;
  readonly #term: Uint8Array;
  #heldInverses: Float32Array | undefined;
  #file!: PageReader;
  #client!: ScanClient;

  static of(memory: WasmMemory): ScanKernel {
    return kernels.getOrInsertComputed(memory, ScanKernel.#create);
  }

  /** Only if this thread has needed one for a search, since an instance's room is never given back. */
  static existing(memory: WasmMemory | undefined): ScanKernel | undefined {
    return memory && kernels.get(memory);
  }

  static #create(memory: WasmMemory): ScanKernel {
    return new ScanKernel(memory);
  }

  private constructor(memory: WasmMemory) {
    const host = {
      loadPage: (page: number, target: number, onProbation: number): void => {
        const address = page * PAGE_BYTES;
        const length = Math.min(PAGE_BYTES, Math.max(1, this.#file.length - address));
        this.#file.copy(address, length, bytes, target >>> 0, onProbation !== 0);
      },
      accepts: (doc: number): number => ((this.#client.accepted as Int32Array)[doc >>> 5] >>> doc) & 1,
      keepAccepted: (address: number, firstDoc: number, docCount: number): void => {
        const bits = new Int32Array(buffer, address >>> 0, wordsFor(docCount));
        intersectBits(bits, bits.length, this.#client.accepted as Int32Array, firstDoc >>> 5);
      },
      offer: (doc: number, score: number): number => this.#client.offer(doc, score),
      spend: (steps: number): void => this.#client.spend(steps),
    };
    module ??= new Module(readFileSync(new URL('scan.wasm', import.meta.url)));
    this.exports = new Instance(module, { env: { memory }, host }).exports as Exports;
    // The thread's room is added to the memory's end. Most of it is never touched.
    const room = memory.grow(Math.ceil(this.exports.ROOM.value / WASM_PAGE_BYTES)) * WASM_PAGE_BYTES;
    const { buffer } = memory;
    const bytes = Buffer.from(buffer);
    this.#bytes = bytes;
    this.exports.attach(CACHE_START, room, process.arch !== 'x64');
    this.#inverses = new Float32Array(buffer, this.exports.inverses.value >>> 0, 256);
    this.#found = new Float64Array(buffer, this.exports.heads.value >>> 0, 6);
    this.#term = new Uint8Array(buffer, this.#found.byteOffset + this.#found.byteLength, MAX_TERM_BYTES);
  }

  /** The fields of the term's `TermInfo`, until the next call. Not during a scan. */
  lookUp(
    file: PageReader,
    { root, rootLength, height }: DictionaryEntry,
    hasPositions: boolean,
    term: Uint8Array,
    length: number,
  ): Float64Array | undefined {
    this.#open(file);
    copyBytes(term, 0, length, this.#term, 0);
    return this.exports.lookUp(root, rootLength, height, hasPositions, length) ? this.#found : undefined;
  }

  /** A copy of the record at `index` in an LZ4 block, unless it is very long. Not during a scan. */
  record(file: PageReader, { address, end, docCount }: StoredBlock, index: number): Buffer | undefined {
    this.#open(file);
    const start = this.exports.readRecord(address, end, docCount, index) >>> 0;
    if (start === 0) return undefined;
    const record = Buffer.allocUnsafe(this.exports.recordLength.value);
    copyBytes(this.#bytes, start, start + record.length, record, 0);
    return record;
  }

  /** Readies the host's side of a scan. */
  begin(file: PageReader, inverses: Float32Array | undefined, client: ScanClient): void {
    this.#open(file);
    this.#client = client;
    if (inverses && inverses !== this.#heldInverses) {
      this.#inverses.set(inverses);
      this.#heldInverses = inverses;
    }
  }

  #open(file: PageReader): void {
    this.#file = file;
    this.exports.openFile(file.keyHigh, file.keyLow);
  }
}
