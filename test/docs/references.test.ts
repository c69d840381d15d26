import { existsSync, globSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { type Page, pages, ROOT } from './pages.ts';

const SOURCE_FOLDERS = 'bench|bin|charts|cli|console|crds|docs|engine|examples|operator|test';

/** The first group of each match in each page. */
function mentions(pattern: RegExp, part: 'text' | 'prose') {
  const found = pages.flatMap((page) =>
    Array.from(page[part].matchAll(pattern), ([, name]) => ({ in: page.path, name })),
  );
  expect(found).not.toEqual([]);
  return found;
}

/** The anchors that GitHub gives a page's headings. */
function anchorsOf(page: Page | undefined) {
  const headings = Array.from(page?.prose.matchAll(/^#+ (.+)$/gm) ?? [], ([, heading]) => heading.toLowerCase());
  return headings.map((heading) => heading.replace(/[^\w -]/g, '').replaceAll(' ', '-'));
}

const links = () => mentions(/\]\((?!https?:)([^)]+)\)/g, 'prose');

test('every relative link leads to a file, and its anchor to a heading', () => {
  const broken = links().filter((link) => {
    const [file, anchor] = link.name.split('#');
    const path = file === '' ? link.in : join(dirname(link.in), file);
    if (anchor === undefined) return !existsSync(join(ROOT, path));
    return !anchorsOf(pages.find((page) => page.path === path)).includes(anchor);
  });
  expect(broken).toEqual([]);
});

test('every source path that a page names exists', () => {
  const paths = mentions(new RegExp(`(?<=[\`\\s])((?:${SOURCE_FOLDERS})/[\\w./-]*[\\w/])`, 'g'), 'text');
  // A test filter, such as `npm test -- test/simulation/simulation`, leaves off the ending.
  const exists = (path: string) => ['', '.test.ts'].some((ending) => existsSync(join(ROOT, path + ending)));
  expect(paths.filter(({ name }) => !exists(name))).toEqual([]);
});

test('every source file that a page names without its folder exists somewhere', () => {
  const files = new Set(
    globSync(`{${SOURCE_FOLDERS.replaceAll('|', ',')}}/**/*.ts`, { cwd: ROOT }).map((file) => basename(file)),
  );
  expect(mentions(/`([\w.-]+\.ts)`/g, 'prose').filter(({ name }) => !files.has(name))).toEqual([]);
});

test('every npm script that a page names exists', () => {
  const { scripts } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  expect(mentions(/npm\s+run\s+([\w:-]*\w)/g, 'text').filter(({ name }) => !(name in scripts))).toEqual([]);
});

test("the README's table lists every page of the manual", () => {
  const rows = mentions(/^(\|.*)$/gm, 'prose').filter((row) => row.in === 'README.md');
  const manual = pages.map(({ path }) => path).filter((path) => path.startsWith('docs/'));
  expect(manual.filter((path) => !rows.some(({ name }) => name.includes(`](${path})`)))).toEqual([]);
});
