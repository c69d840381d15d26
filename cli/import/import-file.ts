import { createReadStream, statSync } from 'node:fs';
import { count } from '../../console/wording.ts';
import { reasonOf } from '../../engine/base/errors.ts';
import { Connection } from '../connection.ts';
import type { ConnectionFlags } from '../connection-flags.ts';
import { Progress, printable } from '../progress.ts';
import { decode } from './decode.ts';
import { Loader } from './loader.ts';
import type { ImportOptions } from './options.ts';
import { readRows } from './read-rows.ts';

/** Tells whether every row was written. */
export async function importFile(path: string, flags: ConnectionFlags & ImportOptions): Promise<boolean> {
  const { index, encoding } = flags;
  const stats = path === '-' ? undefined : statSync(path, { throwIfNoEntry: false });
  if (path !== '-' && (!stats || stats.isDirectory())) throw new Error(`there is no file [${path}]`);
  // A wrong encoding may show only near the end. Where the file can be read twice, it is found before any write.
  if (stats?.isFile()) for await (const _ of decode(createReadStream(path), encoding));

  const input = path === '-' ? process.stdin : createReadStream(path);
  await using connection = new Connection(flags);
  const loader = new Loader(connection, index, (line, problem) => progress.say(`line ${line}: ${problem}`));
  using progress: Progress = new Progress(() => ({
    share: stats?.size ? Math.min(input.bytesRead / stats.size, 1) : undefined,
    text: count(loader.written, 'row'),
  }));
  try {
    await loader.load(await readRows(decode(input, encoding), path, flags, (text) => progress.say(text)));
  } catch (cause) {
    const { written, settledLine } = loader;
    const done =
      written > 0 ? `. Before that, ${count(written, 'row')} went in; all is done up to line ${settledLine}` : '';
    throw new Error(printable(reasonOf(cause)) + done, { cause });
  }
  const { written, rejected } = loader;
  if (written + rejected === 0) throw new Error('the file has no rows');
  progress.say(
    `Wrote ${count(written, 'row')} to [${index}]${rejected > 0 ? `, and rejected ${count(rejected)}` : ''}.`,
  );
  return rejected === 0;
}
