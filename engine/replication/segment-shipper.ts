import type { Clock } from '../base/clock.ts';
import type { ShardCopy } from '../shard/copy.ts';
import { compareManifests, type Manifest } from '../shard/manifest.ts';
import { Conditions } from './conditions.ts';
import type { FileSender } from './file-sender.ts';
import type { LogShipper } from './log-shipper.ts';
import { showManifest } from './replica-actions.ts';
import type { ReplicaLine } from './replica-line.ts';

/** Rule 7: a copy that takes longer than this to show a manifest slows writes, and past the second limit it goes. */
const TOLERATED_LAG = 5_000;
const GREATEST_LAG = 60_000;
const WRITE_DELAY_PER_LAG = 0.02;

export interface SegmentShipperOptions {
  readonly copy: ShardCopy;
  readonly line: ReplicaLine;
  readonly log: LogShipper;
  readonly files: FileSender;
  readonly clock: Clock;
  onProgress(): void;
  onTooSlow(error: Error): void;
}

/** Has another copy show what the primary shows. It always ships the newest manifest, and skips those in between. */
export class SegmentShipper {
  readonly #options: SegmentShipperOptions;
  readonly #conditions: Conditions;
  #shown: Manifest | undefined;
  #shippingSince: number | undefined;

  constructor(options: SegmentShipperOptions) {
    this.#options = options;
    this.#conditions = new Conditions(options.line.signal);
  }

  /** How many milliseconds each write should wait, so that the copy can catch up. */
  get writeDelay(): number {
    if (this.#shippingSince === undefined) return 0;
    return Math.max(this.#options.clock.elapsed() - this.#shippingSince - TOLERATED_LAG, 0) * WRITE_DELAY_PER_LAG;
  }

  shows(manifest: Manifest): boolean {
    return this.#shown !== undefined && compareManifests(this.#shown, manifest) >= 0;
  }

  reach(manifest: Manifest): Promise<void> {
    return this.#conditions.until(() => this.shows(manifest));
  }

  wake(): void {
    this.#conditions.check();
  }

  /** Until the line closes. */
  async run(): Promise<never> {
    const { copy, clock, onProgress, onTooSlow } = this.#options;
    for (;;) {
      await this.#conditions.until(() => !this.shows(copy.manifest));
      const pin = copy.pin();
      const limit = clock.after(GREATEST_LAG, () => onTooSlow(new Error(`it lags by more than [${GREATEST_LAG}ms]`)));
      this.#shippingSince = clock.elapsed();
      try {
        await this.#ship(pin.manifest);
      } finally {
        this.#shippingSince = undefined;
        limit.cancel();
        pin.release();
      }
      this.#shown = pin.manifest;
      this.#conditions.check();
      onProgress();
    }
  }

  async #ship(manifest: Manifest): Promise<void> {
    const { line, log, files } = this.#options;
    await log.reach(manifest.seqNo);
    for (;;) {
      const missing = await line.call(showManifest, manifest);
      if (missing.length === 0) return;
      await files.send(missing, 'at once');
    }
  }
}
