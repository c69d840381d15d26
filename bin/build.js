// Bundles the source into dist/, which is what `sherd` runs. A few files load several times faster than a thousand, and
// the constants that hot loops use are then the same module's, which V8 folds into their code.
import { mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { basename, dirname, join, relative } from 'node:path';
import { rolldown } from 'rolldown';

const root = dirname(import.meta.dirname);
const dist = join(root, 'dist');

/** The packages that every start needs. Any other is loaded from node_modules when it is first used. */
const BUNDLED = ['commander', 'find-my-way', 'pino', 're2js'];

const programs = new Set([join(root, 'cli/main.ts')]);
const packages = new Set();

const nameOf = (program) => basename(program, '.ts');
const isOurs = (path) => !relative(root, path).includes('node_modules');

function isExternal(specifier, importer) {
  if (isBuiltin(specifier)) return true;
  return /^[@\w]/.test(specifier) && importer !== undefined && isOurs(importer) && !BUNDLED.includes(specifier);
}

/** A URL of a `.ts` file names a thread's or a process's program, which gets a bundle too. Other files stay in place. */
function relocate(code, path) {
  const origin = `new URL(${JSON.stringify(relative(dist, path))}, import.meta.url)`;
  const pathOf = (url) => `process.getBuiltinModule('node:url').fileURLToPath(${url})`;
  const places = { url: `${origin}.href`, filename: pathOf(origin), dirname: pathOf(`new URL('.', ${origin})`) };
  const uses = /new URL\('([^']+\.ts)', import\.meta\.url\)|import\.meta\.(url|filename|dirname)/g;
  return code.replace(uses, (_, program, member) => {
    if (member) return places[member];
    programs.add(join(dirname(path), program));
    return `new URL('${nameOf(program)}.js', import.meta.url)`;
  });
}

function transform(code, path) {
  if (isOurs(path)) return path.endsWith('.ts') && code.includes('import.meta') ? relocate(code, path) : null;
  const folder = /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0];
  if (folder) packages.add(folder);
  return null;
}

/** Each file appears whole, since another `sherd` may be starting. */
function publish(name, content) {
  const draft = join(dist, `${name}.${process.pid}`);
  writeFileSync(draft, content);
  renameSync(draft, join(dist, name));
}

function licenceOf(folder) {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const file = readdirSync(folder).find((entry) => /^licen[sc]e/i.test(entry));
  return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
}

mkdirSync(dist, { recursive: true });
for (const program of programs) {
  await using bundle = await rolldown({
    input: { [nameOf(program)]: program },
    platform: 'node',
    tsconfig: false,
    external: isExternal,
    plugins: [{ name: 'sherd', transform }],
  });
  const { output } = await bundle.generate({ chunkFileNames: `${nameOf(program)}-[name].js`, comments: false });
  for (const { fileName, code } of output) publish(fileName, code);
}
publish('licences.txt', [...packages].sort().map(licenceOf).join('\n\n'));
