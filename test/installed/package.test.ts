import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, onTestFinished, test } from 'vitest';
import { restClient } from '../testing/client.ts';
import { scratchFolder } from '../testing/server.ts';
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
  const child = spawn(sherd, ['serve', '--port', '0'], { cwd: folder, env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'close');
  onTestFinished(() => child.kill() && exited);
  const [line] = await createInterface(child.stdout)
    [Symbol.asyncIterator]()
    .next()
    .then(({ value }) => [value]);
  const rest = restClient(JSON.parse(line).url);

  await rest.put('/finds', { mappings: { properties: { text: { type: 'text', analyzer: 'english' } } } });
  writeFileSync(join(folder, 'finds.csv'), 'text\nglazed jars\nplain bowls\n');
  await run(folder, sherd, 'import', 'finds.csv', '--index', 'finds', '--url', rest.url);
  expect((await rest.get('/finds/_count?q=text:jar')).count).toBe(1);
  expect(await rest.get('/_sherd/console/main.ts')).toContain('_sherd/overview');
  expect(await rest.get('/_sherd/metrics')).toContain('sherd_documents');
});
