import type { Dice } from '../dice.ts';
import type { Schema } from '../schema.ts';

/** What each hit shows. */
export function addFields(dice: Dice, schema: Schema): object {
  if (dice.chance(0.8)) return {};
  const field = () => {
    const { name, family } = schema.pick(dice, 'keyword', 'number', 'date', 'boolean', 'ip');
    return { field: name, format: family === 'date' ? dice.option('yyyy-MM-dd', 'epoch_millis') : undefined };
  };
  const isHalfFloat = (name: string) =>
    schema.fields.some((each) => each.name === name && each.mapping.type === 'half_float');
  const script = `doc['${schema.pick(dice, 'number', 'keyword').name}'].size() + params.n`;
  return dice.pick([
    { docvalue_fields: [field()] },
    // OpenSearch shows a half_float as it was given, and Elasticsearch as it was indexed.
    { fields: [field(), { field: dice.pick(['title', 'b*']) }].filter(({ field }) => !isHalfFloat(field)) },
    { script_fields: { computed: { script: { source: script, params: { n: 2 } } } } },
    { _source: dice.pick([true, ['t*'], { excludes: ['body', '*.body'] }]), version: true },
  ]);
}
