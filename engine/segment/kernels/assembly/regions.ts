// Kernels take their input from these regions and leave their output in them; only NORM_INVERSES and the dictionary
// outlast a call. Each has room at its end for loads and stores that run past the data.

export const ENCODED: usize = memory.data(10240 + 64, 16);
/** A dictionary of 32 KB, and a frame of 1 KB. */
export const PLAIN: usize = memory.data(32768 + 1024 + 64, 16);
export const FRAME: usize = PLAIN + 32768;
export const INTEGERS: usize = memory.data(4 * (1024 + 16), 16);
export const HIGH_INTEGERS: usize = memory.data(4 * (1024 + 16), 16);
export const NUMBERS: usize = memory.data(8 * (1024 + 16), 16);
export const PICKS: usize = memory.data(8 * 32, 16);
export const SUMMARY: usize = memory.data(8 * 5, 16);
export const NORMS: usize = memory.data(128, 16);
export const NORM_INVERSES: usize = memory.data(4 * 256, 16);
export const SCORES: usize = memory.data(4 * 128, 16);
