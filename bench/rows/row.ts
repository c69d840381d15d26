import type { Workload } from '../workload.ts';

export interface Measurement {
  readonly name: string;
  readonly unit: string;
  readonly better: 'higher' | 'lower';
  /** One for each engine. */
  readonly values: readonly number[];
}

/** One kind of measurement. It throws if the engines' answers differ. */
export type Row = (workload: Workload) => AsyncIterable<Measurement>;
