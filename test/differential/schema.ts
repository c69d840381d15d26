import type { Dice } from './dice.ts';

export type Family = 'text' | 'keyword' | 'number' | 'date' | 'boolean' | 'ip';

export interface Field {
  readonly name: string;
  readonly family: Family;
  readonly mapping: Record<string, unknown>;
  readonly multiValued: boolean;
  /** A value for a document, or for a query that should sometimes match one. */
  value(dice: Dice): string | number | boolean;
}

/** Unique in each document: a sort that ends with it has no ties. */
export const SERIAL = 'serial';
export const NESTED = 'parts';
/** The name, after any prefix, of the field of points. */
const PLACE = 'place';

const WORDS = (
  'the fox quick of brown dog box quack a lazy foxes jumps brawn dogs over Quick fix and quickly river rover ' +
  'naïve x1 42 form from forum New York new-york über'
).split(' ');
const TAGS = ['red', 'green', 'Red', 'blue', 'reed', 'dark red', 'grey', 'fox', 'é', ''];
const ANALYZERS = ['standard', 'standard', 'simple', 'whitespace', 'stop'];

export const word = (dice: Dice): string => dice.pickSkewed(WORDS);
export const words = (dice: Dice, min: number, max: number): string =>
  dice.several(min, max, () => word(dice)).join(' ');

const whole = (dice: Dice): number => dice.integer(-5, 30);
const fractional = (dice: Dice): number => dice.integer(-50, 300) / 10;
const date = (dice: Dice): string =>
  new Date(
    Date.UTC(2024, 1, 20) + dice.integer(0, 60) * 86_400_000 + dice.pick([0, 1, 7, 23.5]) * 3_600_000,
  ).toISOString();

/** Half of them lie around the antimeridian. */
export function point(dice: Dice): { lat: number; lon: number } {
  const lon = dice.chance(0.5) ? dice.fraction() * 40 : 160 + dice.fraction() * 40;
  return { lat: 80 - dice.fraction() * 100, lon: lon > 180 ? lon - 360 : lon };
}

/** In any of the ways to write one. */
export function pointJson(dice: Dice): unknown {
  const { lat, lon } = point(dice);
  return dice.pick([{ lat, lon }, [lon, lat], `${lat},${lon}`, `POINT (${lon} ${lat})`]);
}

function textField(dice: Dice, name: string, longest: number): Field {
  const mapping = { type: 'text', analyzer: dice.pick(ANALYZERS), norms: dice.option(false) };
  const value = (source: Dice): string => words(source, 1, longest);
  return { name, family: 'text', mapping, multiValued: dice.chance(0.3), value };
}

function plainField(dice: Dice, name: string, family: Family, mapping: Field['mapping'], value: Field['value']): Field {
  return { name, family, mapping, multiValued: dice.chance(0.4), value };
}

/** The fields of a root document or of a nested one. */
export class Schema {
  readonly fields: readonly Field[];
  readonly place: string;
  readonly nested: Schema | undefined;

  constructor(dice: Dice, prefix = '') {
    const tag = (source: Dice): string => source.pickSkewed(TAGS);
    this.fields = [
      textField(dice, `${prefix}title`, 5),
      textField(dice, `${prefix}body`, dice.pick([12, 90])),
      plainField(dice, `${prefix}tag`, 'keyword', { type: 'keyword', normalizer: dice.option('lowercase') }, tag),
      { ...plainField(dice, `${prefix}group`, 'keyword', { type: 'keyword' }, tag), multiValued: false },
      plainField(dice, `${prefix}count`, 'number', { type: dice.pick(['long', 'integer', 'short', 'byte']) }, whole),
      plainField(dice, `${prefix}price`, 'number', { type: dice.pick(['double', 'float', 'half_float']) }, fractional),
      plainField(dice, `${prefix}when`, 'date', { type: 'date' }, date),
      plainField(dice, `${prefix}flag`, 'boolean', { type: 'boolean' }, (source) => source.chance(0.7)),
      plainField(
        dice,
        `${prefix}host`,
        'ip',
        { type: 'ip' },
        (source) => `10.0.${source.integer(0, 2)}.${source.integer(1, 9)}`,
      ),
    ];
    this.place = prefix + PLACE;
    this.nested = prefix === '' && dice.chance(0.4) ? new Schema(dice, `${NESTED}.`) : undefined;
  }

  pick(dice: Dice, ...families: Family[]): Field {
    return dice.pick(this.fields.filter((field) => families.length === 0 || families.includes(field.family)));
  }

  /** OpenSearch scores a keyword as Elasticsearch does only when its mapping asks for that. */
  properties(forOpenSearch: boolean): Record<string, unknown> {
    const entries = this.fields.map(({ name, family, mapping }) => {
      const scored = forOpenSearch && family === 'keyword' ? { use_similarity: true } : {};
      return [leafName(name), { ...mapping, ...scored }];
    });
    const nested = this.nested && { type: 'nested', properties: this.nested.properties(forOpenSearch) };
    return { ...Object.fromEntries(entries), [PLACE]: { type: 'geo_point' }, [NESTED]: nested };
  }

  document(dice: Dice): Record<string, unknown> {
    const entries = this.fields.map(({ name, multiValued, value }) => {
      const values = () => (multiValued ? dice.several(0, 3, () => value(dice)) : value(dice));
      return [leafName(name), dice.maybe(0.85, values)];
    });
    const { nested } = this;
    const places = dice.maybe(0.85, () => (dice.chance(0.7) ? pointJson(dice) : dice.several(1, 3, () => point(dice))));
    return {
      ...Object.fromEntries(entries),
      [PLACE]: places,
      [NESTED]: nested && dice.several(0, 3, () => nested.document(dice)),
    };
  }
}

function leafName(name: string): string {
  return name.slice(name.indexOf('.') + 1);
}
