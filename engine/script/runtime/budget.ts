import { SherdError } from '../../base/errors.ts';

const MAX_ITERATIONS = 1_000_000;
/** A unit of work is one lexeme run, or one character or element that a method goes over. */
export const MAX_WORK = 50_000_000;
/** The units between two calls of a run's `poll`: about a millisecond's worth. */
const WORK_PER_POLL = 50_000;
const MAX_BYTES = 64 * 2 ** 20;
/** What one element of a list, a map or a set is taken to weigh. */
export const ELEMENT_BYTES = 48;

/** The run in progress. Scripts are synchronous and never run one another, so a thread has only one. */
export const run = {
  /** The offset in the source to blame if something fails now. */
  at: 0,
  iterationsLeft: MAX_ITERATIONS,
  workLeft: MAX_WORK,
  /** When `workLeft` falls below this, the run is polled, or has none left. */
  nextPoll: 0,
  poll: undefined as (() => void) | undefined,
  bytesLeft: MAX_BYTES,
  /** The length of all that `concatenate` has made, less what has since been charged for reading. */
  unreadCharacters: 0,
};

/** `poll` is called now and then during a long run, and ends it by throwing. */
export function startRun(poll?: () => void): void {
  run.at = 0;
  run.iterationsLeft = MAX_ITERATIONS;
  run.workLeft = MAX_WORK;
  run.nextPoll = MAX_WORK - WORK_PER_POLL;
  run.poll = poll;
  run.bytesLeft = MAX_BYTES;
  run.unreadCharacters = 0;
}

/** Raises the limits by what it costs to hold, and to write back, JSON that the script did not make. */
export function allowForInput(length: number): void {
  run.workLeft += length * 4;
  run.bytesLeft += length * ELEMENT_BYTES;
}

export function allocatedBytes(): number {
  return MAX_BYTES - run.bytesLeft;
}

export function spentWork(): number {
  return MAX_WORK - run.workLeft;
}

/** One round of a loop, of this many lexemes. */
export function iterate(size: number): void {
  if (--run.iterationsLeft < 0) {
    throw exhausted(
      `The maximum number of statements that can be executed in a loop has been reached. The limit is ${MAX_ITERATIONS} rounds.`,
    );
  }
  work(size);
}

export function work(units: number): void {
  run.workLeft -= units;
  if (run.workLeft >= run.nextPoll) return;
  if (run.workLeft < 0) throw exhausted(`The script has exceeded its limit of ${MAX_WORK} steps.`);
  run.nextPoll = Math.max(0, run.workLeft - WORK_PER_POLL);
  run.poll?.();
}

/** To be called before the memory is taken. */
export function allocate(bytes: number): void {
  run.bytesLeft -= bytes;
  if (run.bytesLeft < 0) throw exhausted(`The script has exceeded its limit of ${MAX_BYTES} bytes of memory.`);
}

/** Joining strings shares their memory until the result is read, so only its length is checked. */
export function concatenate(left: string, right: string): string {
  allocate(2 * (left.length + right.length) > MAX_BYTES ? Number.POSITIVE_INFINITY : 32);
  run.unreadCharacters += left.length + right.length;
  return left + right;
}

/** Reading even one character of a joined string copies it into one piece. Any string is taken to be such a one. */
export function chargeForReading(text: string): void {
  const copied = Math.min(text.length, run.unreadCharacters);
  run.unreadCharacters -= copied;
  allocate(copied);
}

/** No `catch` in a script takes this error. */
export function exhausted(reason: string): SherdError {
  return new SherdError('painless_error', reason);
}

/** What a run's `poll` throws. No `catch` takes it either, and it is no failure of the script's. */
export function isInterruption({ type }: SherdError): boolean {
  return type === 'task_cancelled_exception' || type === 'timeout_exception';
}
