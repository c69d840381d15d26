import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { structuralSchema } from './crd.ts';
import { DEFINITIONS, generatedFiles } from './generate.ts';

const ROOT = join(import.meta.dirname, '../..');
const read = (path) => readFileSync(join(ROOT, path), 'utf8');

test('crds/ and the resource reference are what `npm run generate` makes of the schemas', () => {
  const paths = [...globSync('crds/*', { cwd: ROOT }), 'docs/resources.md'];
  expect(Object.fromEntries(paths.map((path) => [path, read(path)]))).toEqual(Object.fromEntries(generatedFiles()));
});

test('every field has a description for kubectl explain', () => {
  const undescribed = (path, schema) =>
    Object.entries((schema.items ?? schema).properties ?? {}).flatMap(([name, child]) => [
      ...(child.description ? [] : [`${path}.${name}`]),
      ...undescribed(`${path}.${name}`, child),
    ]);
  const schemas = DEFINITIONS.flatMap(({ kind, spec, status }) =>
    [spec, status].map((schema) => [kind, structuralSchema(schema)]),
  );
  expect(schemas.flatMap(([kind, schema]) => undescribed(kind, schema))).toEqual([]);
});

test('the examples fit the schemas, and show every kind', () => {
  const examples = globSync('examples/*.yaml', { cwd: ROOT }).flatMap((path) =>
    parseAllDocuments(read(path)).map((it) => it.toJS()),
  );
  for (const { kind, spec } of examples) DEFINITIONS.find((known) => known.kind === kind).spec.parse(spec);
  expect(new Set(examples.map(({ kind }) => kind))).toEqual(new Set(DEFINITIONS.map(({ kind }) => kind)));
});

test("the chart's default image tag is the package's version", () => {
  const [chart] = parseAllDocuments(read('charts/sherd/Chart.yaml'));
  expect(chart.get('appVersion')).toBe(JSON.parse(read('package.json')).version);
});
