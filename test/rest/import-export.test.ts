import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { scratchFolder, serveForTests } from '../testing/server.ts';

const MAIN = join(import.meta.dirname, '../../cli/main.ts');
const folder = scratchFolder();
const sherd = await serveForTests();

async function run(args: string[], input = '', url = sherd.url) {
  const child = spawn(process.execPath, [MAIN, ...args, '--url', url]);
  child.stdin.end(input);
  const [out, messages, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { out, messages, status };
}

test('an import names the lines that were rejected, and writes the rest', async () => {
  const { messages, status } = await run(['import', '-', '--index', 'mixed'], '{"n":1}\n{"n":\n\n{"n":"x"}\n{"n":2}');
  expect(messages).toMatch(
    /^line 2: not valid JSON.*\nline 4: .*\[n\].*\nWrote 2 rows to \[mixed\], and rejected 2\.\n$/,
  );
  expect(status).toBe(1);
  expect((await sherd.get('/mixed/_count')).count).toBe(2);
});

test('a file whose last line is in another encoding writes nothing', async () => {
  const path = join(folder, 'late.csv');
  writeFileSync(path, `name\n${'a long enough name\n'.repeat(200_000)}Caf\xe9\n`, 'latin1');
  expect((await run(['import', path, '--index', 'late'])).messages).toContain('line 200002 is not valid UTF-8');
  expect((await sherd.send('HEAD', '/late')).status).toBe(404);
});

test('what is exported imports again as it was', async () => {
  await sherd.load(
    'whole',
    Array.from({ length: 1200 }, (_, n) => ({ n })),
  );
  await sherd.put('/whole/_doc/odd?routing=r&refresh', '{\n"big": 9007199254740993, "f": 1.0, "__proto__": "é\\n"\n}');
  const path = join(folder, 'whole.jsonl.gz');
  expect((await run(['export', path, '--index', 'whole'])).messages).toContain('1,201 documents');
  expect(readFileSync(path).toString('hex', 0, 2)).toBe('1f8b');
  expect((await run(['import', path, '--index', 'again'])).status).toBe(0);
  expect(await sherd.get('/again/_mapping').then(({ again }) => again)).toEqual(
    (await sherd.get('/whole/_mapping')).whole,
  );
  const { out } = await run(['export', '--index', 'again', '--format', 'bulk', '--query', '_id:odd']);
  expect(out).toBe('{"index":{"_id":"odd","routing":"r"}}\n{"big":9007199254740993,"f":1.0,"__proto__":"é\\n"}\n');
});

test('rows that meet 429, all together or alone, are sent again', async () => {
  const bodies = [];
  const items = (...statuses) =>
    statuses.map((status) => ({ create: { status, error: status === 429 ? {} : undefined } }));
  const replies = [
    [429, {}],
    [200, { items: items(201, 429) }],
    [200, { items: items(201) }],
  ];
  await using busy = createServer(async (request, response) => {
    const isBulk = request.url.endsWith('_bulk');
    if (isBulk) bodies.push((await text(request)).match(/\d/g).join(''));
    const [status, json] = isBulk ? replies.shift() : [200, {}];
    response.writeHead(status).end(JSON.stringify(json));
  }).listen(0, '127.0.0.1');
  await once(busy, 'listening');
  const { messages } = await run(
    ['import', '-', '--index', 'i'],
    'n\n1\n2\n',
    `http://127.0.0.1:${busy.address().port}`,
  );
  expect(bodies).toEqual(['12', '12', '2']);
  expect(messages).toContain('Wrote 2 rows');
});

test('_bulk takes a byte-order mark, CRLF, blank lines and no last newline, and refuses what is not UTF-8', async () => {
  const body = Buffer.concat([
    Buffer.from('\ufeff{"index":{"_id":"1"}}\r\n{"a":"é"}\r\n\r\n{"index":{"_id":"2"}}\r\n'),
    Buffer.from('{"a":"\xe9"}\r\n{"index":{"_id":"3"}}\r\n{}', 'latin1'),
  ]);
  const { items } = await sherd.post('/raw/_bulk', body);
  expect(items.map(({ index }) => index.status)).toEqual([201, 400, 201]);
  expect(JSON.stringify(items[1].index.error)).toContain('UTF-8');
});
