import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tuning } from '../bin/tuning.js';
import { scratchFolder, startProgram } from './testing/server.ts';

const data = scratchFolder();

test.each([
  [['serve', '--memory', '2gb'], {}, 1024],
  [['node', '--memory=512mb', '--port', '1'], { SHERD_MEMORY: '8gb' }, 256],
  [['node'], { SHERD_MEMORY: String(2 ** 30) }, 512],
])('the heap may take half of the memory: %j %j', (args, env, megabytes) => {
  expect(tuning(args, env).flags).toContain(`--max-old-space-size=${megabytes}`);
});

test("a user's own heap limit stands", () => {
  expect(tuning([], { NODE_OPTIONS: '--max-old-space-size=99' }).flags.join()).not.toContain('max-old-space');
});

test('the launcher serves from the bundle, threads and all, in its own process', async () => {
  const sherd = await startProgram(join(import.meta.dirname, '../bin/sherd'), 'serve', '--port', '0', '--data', data);
  try {
    await sherd.load('books', [{ title: 'The Voyage Out' }, { title: 'The Waves' }]);
    expect(await sherd.ids('books', { query: { match: { title: 'waves' } } })).toEqual(['2']);
    expect(Object.values((await sherd.get('/_nodes')).nodes)[0].process.id).toBe(sherd.child.pid);
  } finally {
    await sherd.stop();
  }
});
