const TICK_MILLISECONDS = 5000;
/** A thread rests while it uses less of a core than this. */
const RESTING_SHARE = 0.01;
/** The second comes after idle workers have stopped, whose pages V8 holds until then. */
const COLLECTING_TICKS = [4, 10];

/**
 * Shrinks this thread's heap once it has come to rest; V8 alone would keep it at its working size. It does nothing
 * without `--expose-gc`, which `bin/sherd` gives.
 */
export function collectWhenIdle(): void {
  const { gc } = globalThis;
  if (!gc) return;
  let restingTicks = 0;
  let before = process.threadCpuUsage();
  const tick = (): void => {
    const { user, system } = process.threadCpuUsage(before);
    restingTicks = (user + system) / 1000 < RESTING_SHARE * TICK_MILLISECONDS ? restingTicks + 1 : 0;
    if (COLLECTING_TICKS.includes(restingTicks)) {
      gc({ type: 'major', execution: 'sync', flavor: 'last-resort' });
      trimAllocator();
    }
    before = process.threadCpuUsage();
  };
  setInterval(tick, TICK_MILLISECONDS).unref();
}

/** glibc keeps the free pages that lie between live blocks until it is asked for them. */
function trimAllocator(): void {
  try {
    const { dlopen } = process.getBuiltinModule('node:ffi');
    const { lib, functions } = dlopen('libc.so.6', { malloc_trim: { arguments: ['u64'], return: 'i32' } });
    functions.malloc_trim(0n);
    lib.close();
  } catch {
    // Another C library, or a Node.js without `node:ffi`: the pages stay, and nothing else is different.
  }
}
