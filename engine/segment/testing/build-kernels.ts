import { prepare } from '../../../bin/runtime.js';

/** Runs before the tests, so that they never meet stale kernels, however vitest was started. */
export function setup() {
  prepare({});
}
