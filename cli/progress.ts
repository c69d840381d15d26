const BAR_WIDTH = 30;
const REDRAW_MS = 200;
const CLEAR_LINE = '\r\x1b[K';

/** Messages on standard error and, on a terminal, one line of progress that stays below them. */
export class Progress implements Disposable {
  readonly #timer: NodeJS.Timeout | undefined;

  /** `share` is the part that is done, from 0 to 1, if it is known. */
  constructor(measure: () => { readonly share?: number; readonly text: string }) {
    if (!process.stderr.isTTY) return;
    this.#timer = setInterval(() => {
      const { share, text } = measure();
      const bar =
        share === undefined
          ? ''
          : `[${'#'.repeat(share * BAR_WIDTH).padEnd(BAR_WIDTH, '.')}] ${Math.floor(share * 100)}% `;
      process.stderr.write(CLEAR_LINE + bar + text);
    }, REDRAW_MS).unref();
  }

  say(message: string): void {
    process.stderr.write(`${this.#timer ? CLEAR_LINE : ''}${printable(message)}\n`);
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
    if (this.#timer) process.stderr.write(CLEAR_LINE);
  }
}

/** Names and values come from users, and must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '\ufffd');
}
