import { randomFillSync } from 'node:crypto';

const ID_BYTES = 16;

// Each search and each write takes an id, so the system is asked for many at a time.
const pool = Buffer.alloc(256 * ID_BYTES);
let used = pool.length;

/** 128 random bits, as 22 characters that are safe in a URL and a file name. */
export function randomId(): string {
  if (used === pool.length) {
    randomFillSync(pool);
    used = 0;
  }
  used += ID_BYTES;
  return pool.toString('base64url', used - ID_BYTES, used);
}
