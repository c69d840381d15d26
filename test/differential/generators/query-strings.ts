import type { Dice } from '../dice.ts';
import { type Schema, word, words } from '../schema.ts';

const stem = (dice: Dice): string => word(dice).slice(0, dice.integer(1, 3));

export function wildcardPattern(dice: Dice): string {
  return dice.pick([
    `${stem(dice)}*`,
    `*${word(dice).slice(-2)}`,
    word(dice).replace(/[aeiou]/, '?'),
    `?${stem(dice)}*e*`,
  ]);
}

export function regexpPattern(dice: Dice): string {
  const atom = () =>
    dice.pick([stem(dice), stem(dice), '.', '[a-f]', '[^o]', `(${word(dice)}|${stem(dice)})`, '<1-50>']);
  return dice.several(1, 3, () => atom() + (dice.option('*', '+', '?', '{1,2}', '.*') ?? '')).join('');
}

export function luceneSyntax(dice: Dice, schema: Schema, depth = 2): string {
  const value = (field) => JSON.stringify(field.value(dice)).replace(/^-/, '\\-');
  const bound = (field) => (dice.chance(0.2) ? '*' : JSON.stringify(field.value(dice) || 'a'));
  const [field, number] = [schema.pick(dice), schema.pick(dice, 'number')];
  // OpenSearch scores a range over booleans as a term.
  const ordered = schema.pick(dice, 'text', 'keyword', 'number', 'date', 'ip');
  const textual = () => dice.option(`${schema.pick(dice, 'text', 'keyword').name}:`) ?? '';
  const clauses = [
    () => textual() + word(dice),
    () => words(dice, 1, 3),
    () => `${textual()}"${words(dice, 1, 3)}"${dice.option('~1', '~3') ?? ''}`,
    () =>
      textual() +
      dice.pick([wildcardPattern(dice), `${word(dice)}~${dice.pick(['', 1, 2])}`, `/${regexpPattern(dice)}/`]),
    () => `${field.name}:${value(field)}`,
    () => `${ordered.name}:${dice.pick(['[', '{'])}${bound(ordered)} TO ${bound(ordered)}${dice.pick([']', '}'])}`,
    () => `${number.name}:${dice.pick(['>', '>=', '<', '<='])}${number.value(dice)}`,
    () => dice.pick([`_exists_:${field.name}`, `${field.name}:*`]),
    () => (depth > 0 ? `${textual()}(${luceneSyntax(dice, schema, depth - 1)})` : word(dice)),
  ];
  const clause = (index: number): string => {
    const conjunction = index === 0 ? '' : (dice.option(' AND ', ' OR ', ' && ', ' || ') ?? ' ');
    return (
      conjunction + (dice.option('+', '-', 'NOT ') ?? '') + dice.pickSkewed(clauses)() + (dice.option('^2', '') ?? '')
    );
  };
  return dice.several(1, 3, clause).join('');
}

/** Any text is valid here, so operators are scattered without regard for sense. */
export function simpleSyntax(dice: Dice): string {
  const operators = ['+', '|', '-', '(', ')', '"', '* ', '~1 ', ' + ', ' | ', ' -', '\\'];
  const operand = () => (dice.chance(0.1) ? `"${words(dice, 1, 2)}"${dice.option('~2') ?? ''}` : word(dice));
  return dice.several(1, 7, () => operand() + (dice.chance(0.5) ? ' ' : dice.pick(operators))).join('');
}
