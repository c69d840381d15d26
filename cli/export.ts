import { Command, Option } from 'commander';
import { type ConnectionFlags, withConnectionFlags } from './connection-flags.ts';
import type { ExportOptions } from './export-index.ts';

export const exportCommand = withConnectionFlags(
  new Command('export')
    .description("Write an index's documents, as they are at one moment, in a form that import reads.")
    .argument('[file]', 'gzipped if it ends in .gz; - is standard output', '-')
    .requiredOption('--index <name>', 'the index, alias, data stream or pattern to read')
    .addOption(new Option('--format <format>').choices(['jsonl', 'bulk']).default('jsonl'))
    .option('--query <text>', 'only the documents that match this query string'),
).action(async (file: string, flags: ConnectionFlags & ExportOptions) => {
  const { exportIndex } = await import('./export-index.ts');
  await exportIndex(file, flags);
});
