import { type DateOrder, type DecimalMark, isMissing, readBoolean, readDate, readNumber } from './cells.ts';
import type { ColumnType, TableOptions } from './options.ts';

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  /** The cell as JSON, unless it is not of the column's type. */
  readonly read: (cell: string) => string | undefined;
}

export interface Cell {
  readonly line: number;
  readonly text: string;
}

/** One question about a table's spelling, which its cells may settle. */
interface Spelling<Choice extends string> {
  readonly choices: readonly [Choice, Choice];
  readonly read: (cell: string, choice: Choice) => string | undefined;
  readonly advice: string;
}

const NUMBERS: Spelling<DecimalMark> = {
  choices: ['.', ','],
  read: readNumber,
  advice: 'name the decimal mark with --decimal . or --decimal ,',
};
const DATES: Spelling<DateOrder> = {
  choices: ['dmy', 'mdy'],
  read: readDate,
  advice: 'name the order with --dates dmy or --dates mdy',
};

/** Gives each column the narrowest type that all of its cells in the sample fit. It throws rather than guess a spelling. */
export function inferColumns(
  names: readonly string[],
  sample: readonly (readonly Cell[])[],
  options: TableOptions,
): Column[] {
  const unknown = options.type?.keys().find((name) => !names.includes(name));
  if (unknown !== undefined) throw new Error(`--type names [${unknown}], but the columns are [${names.join(', ')}]`);
  const filled = sample.map((cells) => cells.filter(({ text }) => !isMissing(text)));
  // Where cells are parted by anything but semicolons, `1.234` is the number that it looks like.
  const usualMark = (cell: string): DecimalMark | undefined =>
    options.delimiter === ';' || cell.includes(',') ? undefined : '.';
  const usualOrder = (cell: string): DateOrder | undefined => (/^\d+\./.test(cell) ? 'dmy' : undefined);

  return names.map((name, at): Column => {
    const cells = filled[at];
    const fits = (read: (cell: string) => unknown): boolean =>
      cells.length > 0 && cells.every(({ text }) => read(text));
    const hasSpelling = <C extends string>({ choices, read }: Spelling<C>): boolean =>
      fits((text) => choices.some((choice) => read(text, choice)));
    const stated = options.type?.get(name);
    const is = (type: ColumnType, isEvident: () => boolean): boolean => (stated ? stated === type : isEvident());

    if (is('boolean', () => fits(readBoolean))) return { name, type: 'boolean', read: readBoolean };
    if (is('date', () => hasSpelling(DATES))) {
      const order = options.dates ?? settle(DATES, name, cells, filled, usualOrder);
      return { name, type: 'date', read: (cell) => readDate(cell, order) };
    }
    if (stated === 'integer' || is('number', () => hasSpelling(NUMBERS))) {
      const mark = options.decimal ?? settle(NUMBERS, name, cells, filled, usualMark);
      const integer = (cell: string): string | undefined => /^-?\d+$/.exec(readNumber(cell, mark) ?? '')?.[0];
      if (is('integer', () => fits(integer))) return { name, type: 'integer', read: integer };
      // Were the first value written as a whole number, the field would be mapped as a long, and lose its fractions.
      return { name, type: 'number', read: (cell) => readNumber(cell, mark)?.replace(/^-?\d+$/, '$&.0') };
    }
    if (!stated)
      for (const [type, spelling] of [
        ['number', NUMBERS],
        ['date', DATES],
      ] as const)
        refuseMixed(name, cells, type, spelling);
    return { name, type: 'text', read: JSON.stringify };
  });
}

/** One stray cell should not turn a column of numbers into text unnoticed. Codes such as `007` do so rightly. */
function refuseMixed(
  name: string,
  cells: readonly Cell[],
  type: ColumnType,
  spelling: typeof NUMBERS | typeof DATES,
): void {
  const { choices, read } = spelling as Spelling<string>;
  const strays = cells.filter(({ text }) => !choices.some((choice) => read(text, choice)));
  const [stray] = strays;
  if (!stray || strays.length >= cells.length / 2 || strays.some(({ text }) => /^\+?\d+$/.test(text))) return;
  const advice = `use --type ${name}=text to keep it, or --type ${name}=${type} to reject its row`;
  throw new Error(`line ${stray.line}: [${stray.text}] is no ${type}, and most of [${name}] is; ${advice}`);
}

/** The column's own cells decide; failing that the other columns', and then custom. */
function settle<Choice extends string>(
  { choices, read, advice }: Spelling<Choice>,
  name: string,
  cells: readonly Cell[],
  table: readonly (readonly Cell[])[],
  usual: (cell: string) => Choice | undefined,
): Choice {
  const fitting = (column: readonly Cell[]): Choice[] =>
    choices.filter((choice) => column.every(({ text }) => read(text, choice)));
  const own = fitting(cells);
  if (own.length === 1) return own[0];
  const doubtful = cells.find(({ text }) => read(text, choices[0]) !== read(text, choices[1]));
  const shown = new Set(table.map(fitting).flatMap((fit) => (fit.length === 1 ? fit : [])));
  if (shown.size === 1) return [...shown][0];
  const choice = doubtful ? own.length > 0 && usual(doubtful.text) : choices[0];
  if (choice) return choice;
  const problem = own.length > 0 ? 'can be read in two ways' : 'is spelled unlike others in its column';
  throw new Error(
    `line ${doubtful?.line}: [${doubtful?.text}] in [${name}] ${problem}; ${advice}, or use --type ${name}=text`,
  );
}
