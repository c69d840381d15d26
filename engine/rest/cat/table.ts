import { illegalArgument } from '../../base/errors.ts';
import { BYTES, type ByteUnit, durationIn, formatBytes, formatDuration, type TimeUnit } from '../../base/units.ts';
import { matchesWildcard } from '../../base/wildcard.ts';
import type { NodeContext } from '../../coordinator/node-context.ts';
import type { RestRequest } from '../rest-request.ts';
import { type Outcome, RestReply, type Route, route } from '../route.ts';

type Cell = string | number | boolean | undefined;

/** Every kind but `text` holds numbers, which sort as numbers and align to the right. */
export type Kind = 'text' | 'count' | 'bytes' | 'time' | 'decimal' | 'percent';

export interface Column<Row> {
  /** The heading, then its abbreviations. */
  readonly names: readonly string[];
  readonly kind: Kind;
  readonly description: string;
  readonly value: (row: Row) => Cell;
  readonly byDefault: boolean;
}

/** `names` is the heading and its abbreviations, separated by commas. */
export function column<Row>(names: string, kind: Kind, description: string, value: (row: Row) => Cell): Column<Row> {
  return { names: names.split(','), kind, description, value, byDefault: true };
}

/** A column that is shown only when `h` asks for it. */
export const extraColumn: typeof column = (...definition) => ({ ...column(...definition), byDefault: false });

export interface Table<Row> {
  readonly columns: readonly Column<Row>[];
  /** Names the column, if there is one, to show after each that `h` asks for. */
  readonly companion?: (name: string) => string;
  readonly rows: (node: NodeContext) => readonly Row[] | Promise<readonly Row[]>;
}

/** A `_cat` route: `parse` reads what is particular to the table, and this reads the parameters that all share. */
export function catRoute<Row>(paths: readonly string[], parse: (request: RestRequest) => Table<Row>): Route {
  return route(['GET'], paths, (request) => {
    const table = parse(request);
    const view = parseView(request, table);
    if (request.boolean('help')) return () => help(table.columns);
    return async (node) => render(view, await table.rows(node));
  });
}

interface Units {
  readonly bytes: ByteUnit | undefined;
  readonly time: TimeUnit | undefined;
}

interface View<Row> {
  readonly shown: readonly { readonly heading: string; readonly column: Column<Row> }[];
  readonly order: readonly { readonly column: Column<Row>; readonly direction: 1 | -1 }[];
  readonly units: Units;
  readonly withHeadings: boolean;
  readonly asJson: boolean;
}

function parseView<Row>(request: RestRequest, table: Table<Row>): View<Row> {
  const { columns } = table;
  const format = request.choice('format', ['text', 'txt', 'json']);
  const bytes = request.choice('bytes', ['b', 'k', 'kb', 'm', 'mb', 'g', 'gb', 't', 'tb', 'p', 'pb']);
  return {
    shown: selectColumns(table, request.list('h')),
    order: (request.list('s') ?? []).map((key) => {
      const name = key.replace(/:(asc|desc)$/, '');
      const column = columns.find(({ names }) => names.includes(name));
      if (!column) throw illegalArgument(`Unable to sort by unknown sort key \`${name}\``);
      return { column, direction: key.endsWith(':desc') ? -1 : 1 };
    }),
    units: {
      bytes: bytes && ((bytes.endsWith('b') ? bytes : `${bytes}b`) as ByteUnit),
      time: request.choice('time', ['d', 'h', 'm', 's', 'ms', 'micros', 'nanos']),
    },
    withHeadings: request.boolean('v') ?? false,
    asJson: format ? format === 'json' : /^application\/([\w.]+\+)?json/.test(request.header('accept') ?? ''),
  };
}

function selectColumns<Row>({ columns, companion }: Table<Row>, wanted: string[] | undefined): View<Row>['shown'] {
  const titled = (column: Column<Row>) => ({ heading: column.names[0], column });
  if (!wanted?.length) return columns.filter(({ byDefault }) => byDefault).map(titled);
  return wanted.flatMap((heading) => {
    const found = columns.filter(({ names }) => names.some((name) => matchesWildcard(heading, name)));
    if (heading.includes('*')) return found.map(titled);
    if (found.length === 0) throw illegalArgument(`unknown column [${heading}]; the [help] parameter lists them`);
    const companions = columns.filter(({ names }) => names[0] === companion?.(found[0].names[0]));
    return [{ heading, column: found[0] }, ...companions.map(titled)];
  });
}

function render<Row>({ shown, order, units, withHeadings, asJson }: View<Row>, rows: readonly Row[]): Outcome {
  const sorted = rows.toSorted((left, right) => {
    for (const { column, direction } of order) {
      const comparison = compareCells(column.value(left), column.value(right));
      if (comparison !== 0) return comparison * direction;
    }
    return 0;
  });
  const cells = sorted.map((row) => shown.map(({ column }) => formatCell(column.value(row), column.kind, units)));
  if (asJson) return cells.map((line) => Object.fromEntries(shown.map(({ heading }, at) => [heading, line[at]])));
  const lines = withHeadings ? [shown.map(({ heading }) => heading), ...cells] : cells;
  return aligned(lines, ' ', (at) => shown[at].column.kind !== 'text');
}

function compareCells(left: Cell, right: Cell): number {
  if (left === right) return 0;
  if (left === undefined) return -1;
  return right === undefined || left > right ? 1 : -1;
}

function formatCell(cell: Cell, kind: Kind, { bytes, time }: Units): string | null {
  if (cell === undefined) return null;
  if (typeof cell !== 'number') return String(cell);
  switch (kind) {
    case 'bytes':
      return bytes ? String(Math.floor(cell / BYTES[bytes])) : formatBytes(cell);
    case 'time':
      return time ? String(durationIn(cell, time)) : formatDuration(cell);
    case 'decimal':
      return cell.toFixed(2);
    case 'percent':
      return `${cell.toFixed(1)}%`;
    default:
      return String(cell);
  }
}

function help<Row>(columns: readonly Column<Row>[]): RestReply {
  const lines = columns.map(({ names, description }) => [names[0], names.slice(1).join(','), description]);
  return aligned(lines, ' | ', () => false);
}

function aligned(lines: (string | null)[][], separator: string, toTheRight: (at: number) => boolean): RestReply {
  const widths = (lines[0] ?? []).map((_, at) => lines.reduce((max, line) => Math.max(max, line[at]?.length ?? 0), 0));
  const pad = (cell: string | null, at: number): string => {
    const text = cell ?? '';
    if (toTheRight(at)) return text.padStart(widths[at]);
    return at === widths.length - 1 ? text : text.padEnd(widths[at]);
  };
  return new RestReply(200, { text: lines.map((line) => `${line.map(pad).join(separator)}\n`).join('') });
}
