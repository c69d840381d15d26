import type { Engine } from './engine.ts';
import type { Measurement } from './rows/row.ts';

// A Markdown table, printed a line at a time. A ratio above 1 means that Sherd is ahead.

const NAME_WIDTH = 54;
const VALUE_WIDTH = 14;

export function tableHead([sherd, ...peers]: readonly Engine[]): string {
  const titles = [sherd.name, ...peers.flatMap(({ name }) => [name, 'Ratio'])];
  const rules = titles.map(() => `${'-'.repeat(VALUE_WIDTH - 1)}:`);
  return `${tableLine('Measure', titles)}\n${tableLine('-'.repeat(NAME_WIDTH), rules)}`;
}

export function tableRow({ name, unit, better, values: [ours, ...others] }: Measurement): string {
  const show = (value: number) => `${value.toLocaleString('en', { maximumSignificantDigits: 3 })} ${unit}`;
  const ratio = (theirs: number) => (better === 'higher' ? ours / theirs : theirs / ours).toFixed(2);
  return tableLine(name, [show(ours), ...others.flatMap((theirs) => [show(theirs), ratio(theirs)])]);
}

function tableLine(name: string, cells: readonly string[]): string {
  return `| ${[name.padEnd(NAME_WIDTH), ...cells.map((cell) => cell.padStart(VALUE_WIDTH))].join(' | ')} |`;
}
