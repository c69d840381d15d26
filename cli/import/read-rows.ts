import { filledLines, jsonValues } from './json-pieces.ts';
import { bulkRows, documentRows, isActionLine } from './json-rows.ts';
import { holdsAtLeast, lookAhead } from './look-ahead.ts';
import type { Format, ImportOptions } from './options.ts';
import type { Note, Row } from './row.ts';
import { findDelimiter } from './table-layout.ts';
import { tableRows } from './table-rows.ts';

const SNIFFED_LENGTH = 64 * 1024;
const TABLE_FLAGS = ['delimiter', 'headerLine', 'columns', 'type', 'decimal', 'dates'] as const;

export async function readRows(
  texts: AsyncIterable<string>,
  fileName: string,
  options: ImportOptions,
  note: Note,
): Promise<AsyncIterable<Row>> {
  const { head, all } = await lookAhead(texts, holdsAtLeast(SNIFFED_LENGTH));
  const start = head.join('');
  const format = options.format ?? formatOf(fileName, start.trimStart());
  if (format === 'csv' || format === 'tsv') {
    const delimiter = options.delimiter?.replace('\\t', '\t') ?? (format === 'tsv' ? '\t' : findDelimiter(start));
    return tableRows(all, { ...options, delimiter }, note);
  }
  const idle = TABLE_FLAGS.find((flag) => options[flag] !== undefined)?.replace('Line', '-line');
  if (idle) throw new Error(`--${idle} is for CSV and TSV, and this file is read as [${format}]`);
  if (format !== 'bulk') return documentRows(format === 'json' ? jsonValues(all) : filledLines(all), options.id);
  if (options.id !== '_id') throw new Error('--id is not for bulk format, whose action lines give the ids');
  return bulkRows(filledLines(all));
}

/** The kinds of JSON share their extensions, so only the content tells them apart. */
function formatOf(fileName: string, start: string): Format {
  if (/\.(csv|tsv)(\.gz)?$/i.test(fileName)) return 'csv';
  if (start.startsWith('[')) return 'json';
  const [firstLine, secondLine = ''] = start.split(/\s*[\r\n]+\s*/, 2);
  if (!start.startsWith('{')) return /\.(nd)?jsonl?(\.gz)?$/i.test(fileName) ? 'jsonl' : 'csv';
  if (isActionLine(firstLine)) return 'bulk';
  return firstLine.endsWith('}') || (secondLine.startsWith('{') && !/[[,]$/.test(firstLine)) ? 'jsonl' : 'json';
}
