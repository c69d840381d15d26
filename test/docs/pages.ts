import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');

const FENCED_BLOCK = /^```(\w*)\n(.*?)^```$/gms;

/** The Markdown at the project's top and under docs/. A page's `prose` is its text less the fenced blocks. */
export const pages = globSync(['*.md', 'docs/*.md'], { cwd: ROOT })
  .sort()
  .map((path) => {
    const text = readFileSync(join(ROOT, path), 'utf8');
    const blocks = Array.from(text.matchAll(FENCED_BLOCK), ([, language, code]) => ({ language, code }));
    return { path, text, blocks, prose: text.replace(FENCED_BLOCK, '') };
  });

export type Page = (typeof pages)[number];
