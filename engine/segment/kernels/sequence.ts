import { countFrom, SEQUENCE } from './kernels.ts';

/** Writes the `count` numbers from `first` on. For all but a few, copying the kernel's is several times as fast as a loop. */
export function listSequence(first: number, count: number, into: Int32Array): void {
  let done = 0;
  for (; done + SEQUENCE.length <= count; done += SEQUENCE.length) {
    countFrom(first + done);
    into.set(SEQUENCE, done);
  }
  for (; done < count; done++) into[done] = first + done;
}
