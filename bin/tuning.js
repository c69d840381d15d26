// What Node.js and the C library can be told only as a process starts.
import { totalmem } from 'node:os';
import { parseArgs } from 'node:util';

const MEGABYTE = 2 ** 20;

const FLAGS = [
  // A bulk's items outlive a collection or two, from which V8 would conclude that all items should be born old.
  '--no-allocation-site-pretenuring',
  // V8 counts a call by how much of its function it runs. A search passes through hundreds, skipping most of each, and at
  // the default of 3,000 many are still not fully compiled after 20,000 searches.
  '--invocation-count-for-turbofan=500',
  // For engine/base/idle-collection.ts.
  '--expose-gc',
  '--disable-warning=ExperimentalWarning',
];

/** From --memory, SHERD_MEMORY, the container or the machine. A size that cannot be read is `sherd`'s to refuse. */
function memoryBytes(args, env) {
  const { memory } = parseArgs({ args, strict: false, options: { memory: { type: 'string' } } }).values;
  const [, amount, unit] = /^([\d.]+)\s*([kmgtp]?)b?$/i.exec(memory ?? env.SHERD_MEMORY ?? '') ?? [];
  const given = Number(amount) * 1024 ** (unit ? 'kmgtp'.indexOf(unit.toLowerCase()) + 1 : 0);
  return given || Math.min(process.constrainedMemory() || Infinity, totalmem());
}

/** The flags and the environment to run `sherd` with. What the user has set stands. */
export function tuning(args, env) {
  const megabytes = memoryBytes(args, env) / MEGABYTE;
  const sizes = {
    '--max-old-space-size': Math.max(Math.floor(megabytes / 2), 128),
    '--max-semi-space-size': megabytes < 1024 ? 8 : 16,
  };
  const unset = Object.entries(sizes).filter(([flag]) => !env.NODE_OPTIONS?.includes(flag));
  return {
    flags: [...unset.map(([flag, size]) => `${flag}=${size}`), ...FLAGS],
    // Left to itself, glibc keeps freed blocks of up to 32 MB, and an idle node stays as large as it was at its busiest.
    env: { MALLOC_MMAP_THRESHOLD_: String(MEGABYTE / 8), MALLOC_TRIM_THRESHOLD_: String(MEGABYTE), ...env },
  };
}
