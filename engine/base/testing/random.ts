/** Pseudo-random choices that a seed replays exactly. The generator is Chris Doty-Humphrey's sfc32. */
export class SeededRandom {
  readonly #state: Uint32Array;

  constructor(seed: number) {
    this.#state = Uint32Array.of(0, seed, seed / 2 ** 32, 1);
    // Neighbouring seeds start alike, and have drifted apart after a dozen rounds.
    for (let round = 0; round < 12; round++) this.fraction();
  }

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    const state = this.#state;
    const output = (state[0] + state[1] + state[3]++) >>> 0;
    state[0] = state[1] ^ (state[1] >>> 9);
    state[1] = state[2] + (state[2] << 3);
    state[2] = ((state[2] << 21) | (state[2] >>> 11)) + output;
    return output / 2 ** 32;
  }

  /** Both bounds included. */
  integer(min: number, max: number): number {
    return min + Math.floor(this.fraction() * (max - min + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.integer(0, choices.length - 1)];
  }

  bytes(length: number): Buffer {
    return Buffer.from(Array.from({ length }, () => this.integer(0, 255)));
  }

  /** 22 URL-safe characters. */
  id(): string {
    return this.bytes(16).toString('base64url');
  }

  /** A source of its own, so that one user's draws do not shift another's. */
  fork(): SeededRandom {
    return new SeededRandom(this.integer(0, 2 ** 32 - 1));
  }
}
