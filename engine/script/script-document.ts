import type { Long } from '../base/json.ts';

/** One field as `doc['name']` reads it. `values` gives those of the current document, in column order. */
export type ScriptField =
  /** Booleans are 0 and 1; a `date` is in epoch milliseconds and a `date_nanos` in nanoseconds. */
  | { readonly kind: 'long' | 'double' | 'boolean' | 'date' | 'date_nanos'; values(): readonly Long[] }
  | { readonly kind: 'string'; values(): readonly string[] }
  | { readonly kind: 'geo_point'; values(): readonly { readonly lat: number; readonly lon: number }[] };

/** The document that a search script runs on. Its owner moves it from document to document between runs. */
export interface ScriptDocument {
  /** Undefined if the field is not mapped; throws if it has no values to read. Called at each use, so cache it. */
  field(name: string): ScriptField | undefined;
  source(): Uint8Array | undefined;
  /** Throws if the search is cancelled or out of time. Called before each run, and often during a long one. */
  poll?(): void;
}
