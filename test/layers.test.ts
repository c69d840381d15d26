import { globSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { expect, test } from 'vitest';

const ROOT = join(import.meta.dirname, '..');
const LAYERS =
  'base analysis script ingest mapping segment search shard cluster repository transport replication coordinator rest node'
    .split(' ')
    .map((layer) => `engine/${layer}`);

const imports = globSync('{engine,operator}/**/*.ts', { cwd: ROOT })
  .filter((file) => !file.endsWith('.test.ts') && !file.includes('/testing/'))
  .flatMap((file) =>
    Array.from(readFileSync(join(ROOT, file), 'utf8').matchAll(/(?:\bfrom |\bimport\(?\s?)'([^']+)'/g), ([, name]) => ({
      file,
      target: name.startsWith('.') ? relative(ROOT, join(ROOT, dirname(file), name)) : name,
    })),
  );
const layerOf = (path: string) => LAYERS.findIndex((layer) => path.startsWith(`${layer}/`));
const ofEngine = imports.filter(({ file }) => file.startsWith('engine/'));

test('every engine file is in a layer, and imports only the layers before its own', () => {
  expect(ofEngine.length).toBeGreaterThan(100);
  expect(ofEngine.filter(({ file, target }) => layerOf(file) < 0 || layerOf(target) > layerOf(file))).toEqual([]);
});

test('the engine knows nothing of the operator, the command line or Kubernetes', () => {
  expect(ofEngine.filter(({ target }) => /^(operator|cli|bench|test|@kubernetes)\//.test(target))).toEqual([]);
});

test('the operator reaches the engine only through base, cluster and transport', () => {
  const beyond = imports.filter(
    ({ file, target }) => file.startsWith('operator/') && /^engine\/(?!base\/|cluster\/|transport\/)/.test(target),
  );
  expect(beyond).toEqual([]);
});

test('source does not import what only tests may use', () => {
  expect(imports.filter(({ target }) => target.includes('/testing/'))).toEqual([]);
});
