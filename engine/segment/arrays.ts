import { SMALLEST_SPARE_BYTES, spareBuffers } from './spare-buffers.ts';

// A typed array with a buffer of its own costs a trip to the allocator, and a search opens many cursors. Their arrays
// are cut from a shared slab, which is collected with the last of them.
const SLAB_BYTES = 64 * 1024;
let slab = new ArrayBuffer(0);
let used = 0;

function reserve(bytes: number): number {
  if (used + bytes > slab.byteLength) {
    slab = new ArrayBuffer(Math.max(SLAB_BYTES, bytes));
    used = 0;
  }
  const start = used;
  used += (bytes + 7) & ~7;
  return start;
}

/** Zeroed, and meant to be short-lived. */
export function slabInt32s(length: number): Int32Array {
  const start = reserve(4 * length);
  return new Int32Array(slab, start, length);
}

export function slabFloat32s(length: number): Float32Array {
  const start = reserve(4 * length);
  return new Float32Array(slab, start, length);
}

export function slabFloat64s(length: number): Float64Array {
  const start = reserve(8 * length);
  return new Float64Array(slab, start, length);
}

export const NO_INT32S: Int32Array = new Int32Array(0);
export const NO_FLOAT32S: Float32Array = new Float32Array(0);
export const NO_FLOAT64S: Float64Array = new Float64Array(0);
export const NO_BYTES: Buffer = Buffer.alloc(0);

/** Not zeroed. It is for `release`. */
export function borrowInt32s(length: number): Int32Array {
  return new Int32Array(spareBuffers.take(4 * length), 0, length);
}

export function borrowBytes(length: number): Buffer {
  return length < SMALLEST_SPARE_BYTES ? Buffer.allocUnsafe(length) : Buffer.from(spareBuffers.take(length), 0, length);
}

/** Lets the thread reuse arrays that were borrowed or grown. Nothing may use them afterwards. */
export function release(...arrays: ArrayBufferView[]): void {
  for (const array of arrays) if (array.byteLength >= SMALLEST_SPARE_BYTES) spareBuffers.giveBack(array.buffer);
}

/** Replaces an array with one that has room for `length` values, and is at least twice as long. */
export function grown<Values extends Int32Array | Float64Array>(values: Values, length: number): Values {
  const Type = values.constructor as new (content: ArrayBufferLike | number, start?: number, length?: number) => Values;
  const room = Math.max(length, 2 * values.length, 8);
  const bytes = room * values.BYTES_PER_ELEMENT;
  const larger = bytes < SMALLEST_SPARE_BYTES ? new Type(room) : new Type(spareBuffers.take(bytes), 0, room);
  larger.fill(0, values.length);
  larger.set(values);
  release(values);
  return larger;
}

/** Below this, an array grows as any other; and so the many small ones leave the large spares alone. */
const LARGE_BYTES = 2 ** 20;

/** A buffer of at least `bytes` that starts with the content, which nothing may use afterwards. The rest is not zeroed. */
export function extended(content: ArrayBufferView, bytes: number): ArrayBufferLike {
  if (bytes >= LARGE_BYTES) return spareBuffers.replace(content, bytes);
  const larger = spareBuffers.take(bytes);
  new Uint8Array(larger).set(new Uint8Array(content.buffer, content.byteOffset, content.byteLength));
  release(content);
  return larger;
}

/** The first index in [from, to) whose value is `target` or more, or `to`. The values ascend. */
export function lowerBound(values: Int32Array, from: number, to: number, target: number): number {
  let low = from;
  let high = to;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < target) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Below this many bytes, a loop beats the call into the runtime. */
const SHORT_COPY = 32;

export function copyBytes(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): void {
  if (end - start > SHORT_COPY) NO_BYTES.copy.call(source, target, at, start, end);
  else for (let from = start, to = at; from < end; ) target[to++] = source[from++];
}
