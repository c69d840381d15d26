import { Command, InvalidArgumentError, Option } from 'commander';
import { type ConnectionFlags, withConnectionFlags } from './connection-flags.ts';
import { COLUMN_TYPES, type ColumnType, FORMATS, type ImportOptions } from './import/options.ts';

export const importCommand = withConnectionFlags(
  new Command('import')
    .description('Load JSON Lines, a JSON array, bulk format, CSV or TSV into an index.')
    .argument('<file>', 'it may be gzipped; - is standard input')
    .requiredOption('--index <name>', 'the index, alias or data stream to write to')
    .addOption(new Option('--format <format>', 'by default, what the name or content shows').choices(FORMATS))
    .option('--encoding <name>', 'such as windows-1252; by default UTF-8, or what a byte-order mark says')
    .option('--id <field>', "the field that holds each document's id", '_id')
    .option('--delimiter <character>', "between a table's cells; by default, whichever of , ; | and tab fits")
    .option('--header-line <number>', "the line that has a table's column names", parseLineNumber)
    .option('--columns <names>', 'the column names of a table that has none, with commas', (text) => text.split(','))
    .option('--type <column=type>', `one of ${COLUMN_TYPES.join(', ')}; may be repeated`, addType)
    .addOption(new Option('--decimal <mark>', "the decimal mark of a table's numbers").choices(['.', ',']))
    .addOption(new Option('--dates <order>', 'how to read 01/02/2024').choices(['dmy', 'mdy'])),
).action(async (file: string, flags: ConnectionFlags & ImportOptions) => {
  const { importFile } = await import('./import/import-file.ts');
  if (!(await importFile(file, flags))) process.exitCode = 1;
});

function parseLineNumber(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Lines count from 1.');
}

function addType(text: string, types: ReadonlyMap<string, ColumnType> | undefined): Map<string, ColumnType> {
  const mark = text.lastIndexOf('=');
  const type = COLUMN_TYPES.find((known) => known === text.slice(mark + 1));
  if (mark < 1 || !type) throw new InvalidArgumentError(`Write COLUMN=TYPE, with one of ${COLUMN_TYPES.join(', ')}.`);
  return new Map(types).set(text.slice(0, mark), type);
}
