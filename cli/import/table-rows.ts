import { pipeline } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { isMissing } from './cells.ts';
import { type Column, inferColumns } from './columns.ts';
import { documentRow } from './json-rows.ts';
import { lookAhead } from './look-ahead.ts';
import type { ImportOptions } from './options.ts';
import type { Note, Row } from './row.ts';
import { findHeader, SYNTAX, type TableRecord } from './table-layout.ts';

const SAMPLE_ROWS = 10_000;
const TOTALS = /^(grand |sub-?)?totals?:?$/i;

export async function* tableRows(
  texts: AsyncIterable<string>,
  options: ImportOptions & { readonly delimiter: string },
  note: Note,
): AsyncGenerator<Row> {
  const { head, all } = await lookAhead(records(texts, options.delimiter), ({ length }) => length >= SAMPLE_ROWS);
  if (head.length === 0) return;
  const header = headerOf(head, options);
  const names = header.cells;
  const repeated = names.find((name, at) => name !== '' && names.indexOf(name) !== at);
  if (repeated !== undefined) throw new Error(`two columns are named [${repeated}]`);
  if (options.id !== '_id' && !names.includes(options.id))
    throw new Error(`--id names [${options.id}], which is no column`);
  if (head[0].line < header.line) note(`The column names are on line ${header.line}; what is above them is left out.`);

  const isData = ({ line, cells }: TableRecord): boolean =>
    line > header.line && cells.some((cell, at) => cell !== names[at]);
  const sample = head.filter((record) => isData(record) && !misfit(record, names));
  const byColumn = names.map((_, at) => sample.map(({ line, cells }) => ({ line, text: cells[at] ?? '' })));
  const verbatim = ['_id', '_routing', options.id].filter((name) => names.includes(name));
  const type = new Map([...verbatim.map((name) => [name, 'text'] as const), ...(options.type ?? [])]);
  const columns = inferColumns(names, byColumn, { ...options, type });
  note(`Columns: ${columns.flatMap((column) => (column.name ? `${column.name} (${column.type})` : [])).join(', ')}`);

  for await (const record of all) {
    if (!isData(record)) continue;
    if (TOTALS.test(record.cells[0]))
      note(`Line ${record.line} looks like a row of totals, and goes in like any other.`);
    const problem = misfit(record, names);
    yield problem ? { line: record.line, problem } : toRow(record, columns, options.id);
  }
}

/** Those that are not blank, with their cells trimmed. */
async function* records(texts: AsyncIterable<string>, delimiter: string): AsyncGenerator<TableRecord> {
  let line = 1;
  try {
    // A failure of either stream ends the iteration with its error.
    for await (const raw of pipeline(texts, parse({ ...SYNTAX, delimiter }), () => {})) {
      const cells = (raw as string[]).map((cell) => cell.replace(/\r\n?/g, '\n'));
      if (cells.some((cell) => cell.trim() !== '')) yield { line, cells: cells.map((cell) => cell.trim()) };
      line += cells.reduce((lines, cell) => (cell.includes('\n') ? lines + cell.split('\n').length - 1 : lines), 1);
    }
  } catch (cause) {
    if (!(cause instanceof CsvError)) throw cause;
    throw new Error(`a quote on or after line ${line} is never closed`, { cause });
  }
}

function headerOf(head: readonly TableRecord[], { columns, headerLine }: ImportOptions): TableRecord {
  if (columns) return { line: headerLine ?? 0, cells: columns.map((name) => name.trim()) };
  const header = headerLine === undefined ? findHeader(head) : head.find(({ line }) => line === headerLine);
  if (!header) throw new Error(`line ${headerLine} has no column names`);
  return header;
}

function misfit({ cells }: TableRecord, names: readonly string[]): string | undefined {
  const width = names.findLastIndex(Boolean) + 1;
  const stray = cells.findIndex((cell, at) => cell !== '' && !names[at]);
  if (cells.length < width || stray >= width) return `it has ${cells.length} cells, and the table has ${width} columns`;
  return stray < 0 ? undefined : `column ${stray + 1} has no name; give all the names with --columns and --header-line`;
}

function toRow({ line, cells }: TableRecord, columns: readonly Column[], idField: string): Row {
  const members: string[] = [];
  for (const [at, { name, type, read }] of columns.entries()) {
    const cell = cells[at] ?? '';
    if (type === 'text' ? cell === '' : isMissing(cell)) continue;
    const value = read(cell);
    if (value === undefined)
      return { line, problem: `[${cell}] in [${name}] is no ${type}; --type sets a column's type` };
    members.push(`${JSON.stringify(name)}:${value}`);
  }
  return documentRow({ line, text: `{${members.join(',')}}` }, idField);
}
