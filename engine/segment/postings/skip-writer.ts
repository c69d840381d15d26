import { slabInt32s } from '../arrays.ts';
import { ByteWriter } from '../file/byte-writer.ts';

/**
 * Builds a skip table. Its entries describe blocks, or groups of blocks, each of which has two parts:
 *
 *     gap to its last document | first part's length | second part's length | impacts' length | impacts
 *
 * Impacts are the (norm, frequency) pairs that no other pair beats on both counts, as gaps. Whatever the statistics of a
 * search are, the best score is that of one of them.
 */
export class SkipWriter {
  readonly table = new ByteWriter();
  readonly #impacts = new ByteWriter();
  /** The highest frequency seen with each norm since the last entry. */
  readonly #freqs = slabInt32s(256);
  #leastNorm = 255;
  #mostNorm = 0;

  observe(norm: number, freq: number): void {
    if (freq <= this.#freqs[norm]) return;
    this.#freqs[norm] = freq;
    if (norm < this.#leastNorm) this.#leastNorm = norm;
    if (norm > this.#mostNorm) this.#mostNorm = norm;
  }

  /** Passes its impacts on to the level above. */
  addEntry(docGap: number, firstLength: number, secondLength: number, above?: SkipWriter): void {
    const impacts = this.#impacts;
    for (let norm = this.#leastNorm, lastNorm = 0, lastFreq = 0; norm <= this.#mostNorm; norm++) {
      const freq = this.#freqs[norm];
      this.#freqs[norm] = 0;
      if (freq <= lastFreq) continue;
      // Most frequencies are one more than the last, and then share the norm's byte.
      const jumps = freq > lastFreq + 1;
      impacts.varint(2 * (norm - lastNorm) + +jumps);
      if (jumps) impacts.varint(freq - lastFreq);
      above?.observe(norm, freq);
      lastNorm = norm;
      lastFreq = freq;
    }
    this.#leastNorm = 255;
    this.#mostNorm = 0;
    const { table } = this;
    table.varint(docGap);
    table.varint(firstLength);
    table.varint(secondLength);
    table.varint(impacts.length);
    table.take(impacts);
  }
}
