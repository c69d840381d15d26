/** One write, or the reason why a part of the file makes none. `line` is where it starts. */
export type Row = { readonly line: number } & (Write | { readonly problem: string });

export interface Write {
  readonly action: string;
  /** Of its action line, such as `_id`. */
  readonly parameters: Readonly<Record<string, unknown>>;
  /** One line of JSON. */
  readonly source: string | undefined;
  readonly problem?: undefined;
}

/** Tells the user of something that was worked out from the file. */
export type Note = (text: string) => void;
