import { execSync } from 'node:child_process';
import { chromium } from 'playwright-core';
import { afterAll, expect, test } from 'vitest';
import { ProcessCluster } from '../cluster/testing/process-cluster.ts';

const MARKUP = '<img src=x onerror="document.title=1"><b>glaze</b> &amp; <script>document.title=2</script>';
const SHERDS = [
  ['Rim sherd', 'Part of the rim of a storage jar, with a green glaze that has run down the outer face.'],
  ['Handle', 'A strap handle of coarse red clay. Thumb marks remain where it was pressed to the body.'],
  ['Base', 'The foot ring of a bowl. The glaze pools thickly inside, and is crazed all over.'],
  ['Body sherd', 'Combed in wavy lines before firing, with traces of a yellow lead glaze in the grooves.'],
];

const cluster = await new ProcessCluster().start(3);
afterAll(() => cluster.stop());
const { rest } = cluster.nodes[0];
const browser = await chromium.launch({
  executablePath:
    process.env.CHROMIUM ?? execSync('command -v chromium || command -v chromium-browser').toString().trim(),
  args: ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'],
});
afterAll(() => browser.close());

const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
const complaints = [];
const origins = new Set();
page.on('pageerror', (error) => complaints.push(error.message));
page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
page.on('request', (request) => origins.add(new URL(request.url()).origin));
await page.goto(`${rest.url}/_sherd/console`);

const textOf = (selector: string) => expect.poll(() => page.locator(selector).allTextContents().then(String));

async function search(index: string, query: string) {
  await page.getByLabel('Index or alias').fill(index);
  await page.getByLabel('Query').fill(query);
  await page.keyboard.press('Enter');
}

test('indices and their aliases appear as they are made', async () => {
  await textOf('#map').toContain('no indices');
  await rest.put('/finds', { settings: { number_of_shards: 6 }, aliases: { catalogue: {} } });
  const found = (at: number) => ({ title: SHERDS[at][0], text: SHERDS[at][1] });
  await rest.load('finds', [...SHERDS.keys()].map(found));
  await rest.put('/logs', { settings: { number_of_shards: 3, number_of_replicas: 0 } });
  await rest.load(
    'logs',
    Array.from({ length: 3000 }, (_, line) => ({ line, trace: crypto.randomUUID() })),
  );
  await cluster.settled();
  await textOf('#indices').toMatch(/finds.*catalogue.*green.*6.*4/);
  await expect.poll(() => page.locator('#map .copy').count()).toBe(15);
});

test('an unassigned copy has its reason, and an empty index its advice', async () => {
  await rest.put('/photos', { settings: { number_of_replicas: 3 } });
  await textOf('#unassigned').toMatch(/photos\[0\] replica: \[same_shard\]/);
  await textOf('#summary').toContain('yellow');
  const [{ message }] = (await rest.get('/_sherd/advice')).findings;
  await textOf('#advice').toContain(message);
});

test('a reindex shows its progress', async () => {
  const copy = { source: { index: 'logs' }, dest: { index: 'logs-new' } };
  await rest.put('/logs-new', { settings: { number_of_replicas: 0 } });
  await rest.post('/_reindex?wait_for_completion=false&requests_per_second=1', copy);
  await textOf('#reindexes').toContain('1,000 of 3,000 documents');
});

test('a search marks its matches', async () => {
  await search('catalogue', 'glaze');
  await textOf('#hits mark').toBe('glaze,glaze,glaze');
});

test('a move shows while it happens', async () => {
  const [{ shard, node }] = await cluster.copies('logs');
  const to = cluster.nodes.find((other) => other !== node).name;
  const pace = (rate) => rest.put('/_cluster/settings', { persistent: { 'indices.recovery.max_bytes_per_sec': rate } });
  await rest.put('/_cluster/settings', { persistent: { 'cluster.routing.rebalance.enable': 'none' } });
  await pace('1kb');
  await rest.post('/_cluster/reroute', {
    commands: [{ move: { index: 'logs', shard, from_node: node.name, to_node: to } }],
  });
  await textOf('#map .relocating').toBe(`${shard} → ${to}`);
  await textOf('#map .initializing').toMatch(new RegExp(`${shard} ← ${node.name} \\d+%`));
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT, fullPage: true });
  await pace(null);
  await textOf('#map .relocating').toBe('');
});

test("a document's markup stays text", async () => {
  await rest.put(`/finds/_doc/${encodeURIComponent('<i>id</i>')}?refresh`, { '<u>field</u>': MARKUP });
  await search('finds', 'onerror');
  await textOf('#hits article').toBe(`finds / <i>id</i><u>field</u>: ${MARKUP}`);
  expect(await page.locator('#hits :is(img, b, i, u, script)').count()).toBe(0);
  expect(await page.title()).toBe('Sherd');
});

test('the page loaded nothing from elsewhere, and met no error', () => {
  expect([...origins]).toEqual([rest.url]);
  expect(complaints).toEqual([]);
});

test('a refused search, and a node that is gone, are told in words', async () => {
  await search('absent', 'x');
  await textOf('#hits').toContain('no such index [absent]');
  await cluster.nodes[0].stop();
  await textOf('#trouble').toContain('out of date');
});
