import type { Workload } from '../workload.ts';

export interface Measurement {
  readonly name: string;
  readonly unit: string;
  readonly better: 'higher' | 'lower';
  /** One for each engine, or only Sherd's. */
  readonly values: readonly number[];
}

/** One kind of measurement. It throws if the engines' answers differ. */
export type Row = (workload: Workload) => AsyncIterable<Measurement>;

/** A measurement of Sherd alone. */
export function figure(name: string, value: number, unit: string): Measurement {
  return { name, unit, better: 'lower', values: [value] };
}
