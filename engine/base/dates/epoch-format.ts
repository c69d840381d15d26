import type { ParseOptions } from './date-fields.ts';
import { fromEpochNanos, type Instant } from './instant.ts';

const DECIMAL = /^(-?\d{1,19})(?:\.(\d{0,9}))?$/;

/** A decimal count of units since 1970, where a unit is 10 ** `scale` nanoseconds. */
export class EpochFormat {
  readonly #scale: number;

  constructor(scale: number) {
    this.#scale = scale;
  }

  parse(text: string, { roundUp }: ParseOptions): Instant | undefined {
    const [, whole, fraction] = DECIMAL.exec(text) ?? [];
    if (whole === undefined || (fraction ?? '').length > this.#scale) return undefined;
    const nanos = BigInt(whole + (fraction ?? '').padEnd(this.#scale, '0'));
    const instant = fromEpochNanos(roundUp && !fraction ? nanos + BigInt(10 ** this.#scale - 1) : nanos);
    return Number.isSafeInteger(instant.millis) ? instant : undefined;
  }

  print({ millis, nanos }: Instant): string {
    const total = BigInt(millis) * 1_000_000n + BigInt(nanos);
    const digits = String(total < 0n ? -total : total).padStart(this.#scale + 1, '0');
    const fraction = digits.slice(-this.#scale).replace(/0+$/, '');
    return (total < 0n ? '-' : '') + digits.slice(0, -this.#scale) + (fraction && `.${fraction}`);
  }
}
