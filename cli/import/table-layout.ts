import { parse } from 'csv-parse/sync';
import { readDate, readNumber } from './cells.ts';
import { MAX_PIECE_LENGTH } from './json-pieces.ts';

export interface TableRecord {
  readonly line: number;
  readonly cells: readonly string[];
}

const DELIMITERS = [',', ';', '\t', '|'];

/** What csv-parse is told. Rows of the wrong width are let through, to be rejected one by one. */
export const SYNTAX = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  ltrim: true,
  max_record_size: MAX_PIECE_LENGTH,
};

/** Excel's `sep=` line names it. Otherwise it is the one that parts most rows alike, into most cells. */
export function findDelimiter(start: string): string {
  const named = /^"?sep=(.)/i.exec(start)?.[1];
  if (named) return named;
  const trials = DELIMITERS.map((delimiter) => {
    const rows = parse(start, { ...SYNTAX, delimiter, skip_records_with_error: true, skip_empty_lines: true });
    const width = commonWidth(rows);
    return { delimiter, width, rows: width > 1 ? rows.filter(({ length }) => length === width).length : 0 };
  });
  return trials.reduce((best, trial) => ((trial.rows - best.rows || trial.width - best.width) > 0 ? trial : best))
    .delimiter;
}

/** The first record that fills more than half of the table's width; those before it are a title or notes. */
export function findHeader(records: readonly TableRecord[]): TableRecord {
  const width = commonWidth(records.map(({ cells }) => cells.slice(0, cells.findLastIndex(Boolean) + 1)));
  const isNote = ({ cells }: TableRecord): boolean =>
    /^sep=/i.test(cells[0]) || (cells[0] !== '' && cells.filter(Boolean).length <= width / 2);
  const header = records.find((record) => !isNote(record)) ?? records[0];
  const value = header.cells.find((cell) => readNumber(cell, '.') ?? readNumber(cell, ',') ?? readDate(cell, 'dmy'));
  if (value === undefined) return header;
  const advice = 'give the names with --columns, or their line with --header-line';
  throw new Error(`line ${header.line} should have the column names, but [${value}] looks like a value; ${advice}`);
}

function commonWidth(rows: readonly (readonly string[])[]): number {
  const groups = [...Map.groupBy(rows, ({ length }) => length)];
  return groups.sort(([a, some], [b, others]) => others.length - some.length || b - a)[0]?.[0] ?? 0;
}
