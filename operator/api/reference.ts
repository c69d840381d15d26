import { type Schema, structuralSchema } from './crd.ts';
import { API_VERSION, type Definition } from './definition.ts';
import { commonStatus } from './fields.ts';

/** The page of the manual that lists every field. */
export function referencePage(definitions: readonly Definition[]): string {
  return [
    '# Resources',
    `All are namespaced, in \`${API_VERSION}\`, and \`kubectl get sherd\` lists them. Each status also has\n\`observedGeneration\` and standard \`conditions\`. [Running on Kubernetes](kubernetes.md) shows them in use.`,
    ...definitions.flatMap(section),
  ].join('\n\n');
}

function section({ kind, shortName, description, spec, status, conditions, nameRule }: Definition): string[] {
  const specFields = [...fieldsOf('spec', structuralSchema(spec), true)];
  const statusFields = [...fieldsOf('status', structuralSchema(status), false)]
    .slice(1)
    .filter(({ path }) => !Object.hasOwn(commonStatus, path.split(/[.[]/)[1]));
  const checks = [
    ...(nameRule ? [['`metadata.name`', nameRule[1]]] : []),
    ...specFields.flatMap(({ path, schema }) =>
      (schema['x-kubernetes-validations'] ?? []).map(({ message }) => [`\`${path}\``, message]),
    ),
  ];
  return [
    `## ${kind}`,
    `${description} Short name: \`${shortName}\`.`,
    table(
      ['Field', 'Type', 'Default', 'Meaning'],
      specFields.slice(1).map((field) => [...nameAndType(field), defaultOf(field), field.schema.description ?? '']),
    ),
    table(['Checked on apply', 'Rule'], checks),
    table(
      ['Status field', 'Type', 'Meaning'],
      statusFields.map((field) => [...nameAndType(field), field.schema.description ?? '']),
    ),
    table(
      ['Condition', 'True when'],
      Object.entries(conditions).map(([type, meaning]) => [`\`${type}\``, meaning]),
    ),
  ];
}

interface Field {
  readonly path: string;
  readonly schema: Schema;
  readonly required: boolean;
}

function* fieldsOf(path: string, schema: Schema, required: boolean): Generator<Field> {
  yield { path, schema, required };
  const parent = schema.items ?? schema;
  for (const [name, child] of Object.entries(parent.properties ?? {})) {
    yield* fieldsOf(`${path}${schema.items ? '[]' : ''}.${name}`, child, parent.required?.includes(name) ?? false);
  }
}

function nameAndType({ path, schema }: Field): string[] {
  return [`\`${path.slice(path.indexOf('.') + 1)}\``, typeOf(schema)];
}

function typeOf({ type, items, enum: choices, additionalProperties }: Schema): string {
  if (choices) return choices.map((choice) => `\`${choice}\``).join(', ');
  if (items) return `list of ${typeOf(items)}s`;
  return additionalProperties ? 'map' : String(type);
}

function defaultOf({ schema, required }: Field): string {
  if (required) return 'required';
  const text = typeof schema.default === 'object' ? JSON.stringify(schema.default) : String(schema.default ?? '');
  return text === '' || text === '{}' ? '' : `\`${text}\``;
}

function table(heads: readonly string[], rows: readonly string[][]): string {
  const line = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  return [line(heads), `|${'---|'.repeat(heads.length)}`, ...rows.map(line)].join('\n');
}
