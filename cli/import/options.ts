export const FORMATS = ['jsonl', 'json', 'bulk', 'csv', 'tsv'] as const;
export type Format = (typeof FORMATS)[number];

export const COLUMN_TYPES = ['text', 'integer', 'number', 'boolean', 'date'] as const;
export type ColumnType = (typeof COLUMN_TYPES)[number];

export interface TableOptions {
  readonly delimiter?: string;
  readonly headerLine?: number;
  readonly columns?: readonly string[];
  readonly type?: ReadonlyMap<string, ColumnType>;
  readonly decimal?: '.' | ',';
  readonly dates?: 'dmy' | 'mdy';
}

export interface ImportOptions extends TableOptions {
  readonly index: string;
  readonly format?: Format;
  readonly encoding?: string;
  readonly id: string;
}
