import { spawn } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder, whenReady } from '../testing/server.ts';
import { env, npmInstall, run } from './run.ts';

const ROOT = join(import.meta.dirname, '../..');
const scratch = scratchFolder();

const sources = {
  'a packed tarball': async () => {
    const printed = await run(ROOT, 'npm', 'pack', '--pack-destination', scratch);
    return join(scratch, printed.trim().split('\n').at(-1));
  },
  'the last commit': async () => `git+file://${ROOT}`,
};

test.each(Object.keys(sources))('%s, installed in an empty folder, serves', async (source) => {
  const folder = join(scratch, source);
  mkdirSync(folder);
  await npmInstall(folder, await sources[source]());
  const sherd = join(folder, 'node_modules/.bin/sherd');
  const rest = await whenReady(spawn(sherd, ['serve', '--port', '0'], { cwd: folder, env }));
  onTestFinished(() => rest.stop());

  await rest.put('/finds', { mappings: { properties: { text: { type: 'text', analyzer: 'english' } } } });
  writeFileSync(join(folder, 'finds.csv'), 'text\nglazed jars\nplain bowls\n');
  await run(folder, sherd, 'import', 'finds.csv', '--index', 'finds', '--url', rest.url);
  expect((await rest.get('/finds/_count?q=text:jar')).count).toBe(1);
  expect(await rest.get('/_sherd/console/main.ts')).toContain('_sherd/overview');
  expect(await rest.get('/_sherd/metrics')).toContain('sherd_documents');
});
