import { createRequire } from 'node:module';
import type Mustache from 'mustache';
import { writeJson } from '../json-values.ts';
import { ScriptList } from '../library/list.ts';
import { memberOf } from '../members.ts';
import { allocate, iterate, work } from '../runtime/budget.ts';
import { display, type Value } from '../runtime/values.ts';

/** Takes a rendering piece by piece, and so can tell what the template's author wrote from what was filled in. */
export interface Output {
  literal(text: string): void;
  /** `raw` is for `{{{name}}}`. A name that has no value gives null. */
  value(value: Value, raw: boolean): void;
  /** What `toJson` made. */
  json(text: string): void;
}

/** The value of a dotted name. */
export type Variables = (name: string) => Value | undefined;
export type Escape = (text: string) => string;

/** Renders within the budget of the script run in progress. */
export type Template = (variables: Variables, output: Output) => void;

const MAX_LENGTH = 65_535;
const MAX_DEPTH = 100;
const WORK_PER_PIECE = 20;
const JOIN = /^join(?:\s+delimiter='(.*)')?$/s;
const IMPROPERLY_CLOSED = 'Improperly closed variable';

export const escapeJson: Escape = (text) => JSON.stringify(text).slice(1, -1);
export const textOf = (value: Value): string => (value === null ? '' : display(value));

/** Throws a plain error, for the caller to say which template it was. The library only parses. */
export function compileMustache(source: string): Template {
  if (!source.includes('{{')) return (_, output) => output.literal(source);
  // The library's scanner takes time by the square of a run of white space.
  if (source.length > MAX_LENGTH || /\s{1000}/.test(source))
    throw new Error(`More than ${MAX_LENGTH} characters, or 1000 blanks in a row,`);
  const { Writer } = createRequire(import.meta.url)('mustache') as typeof Mustache;
  try {
    return sequence(new Writer().parse(source), 0);
  } catch (error) {
    throw error instanceof Error && error.message.startsWith('Unclosed tag') ? new Error(IMPROPERLY_CLOSED) : error;
  }
}

export function renderText(template: Template, variables: Variables, escaped: Escape = String): string {
  let text = '';
  const append = (part: string): void => {
    allocate(2 * part.length);
    text += part;
  };
  template(variables, {
    literal: append,
    json: append,
    value: (value, raw) => append(raw ? textOf(value) : escaped(textOf(value))),
  });
  return text;
}

function sequence(spans: Mustache.TemplateSpans, depth: number): Template {
  if (depth > MAX_DEPTH) throw new Error(`Sections are nested more than ${MAX_DEPTH} deep`);
  const pieces = spans.map((span) => piece(span, depth));
  return (variables, output) => {
    work(WORK_PER_PIECE * (pieces.length + 1) * (depth + 1));
    for (const render of pieces) render(variables, output);
  };
}

function piece(span: Mustache.TemplateSpans[number], depth: number): Template {
  const [type, name] = span;
  if (type === 'text') return (_, output) => output.literal(name);
  if (type === '!' || type === '=') return () => {};
  if (type === 'name' || type === '&') {
    if (/[{}]/.test(name)) throw new Error(IMPROPERLY_CLOSED);
    return (variables, output) => output.value(variables(name) ?? null, type === '&');
  }
  if (type !== '#' && type !== '^') throw new Error(`[${type}${name}] is not supported`);
  const body = sequence(span[4] as Mustache.TemplateSpans, depth + 1);
  if (type === '#') return functionCall(name, body) ?? section(name, body);
  return (variables, output) => {
    if (roundsOf(variables(name)).length === 0) body(variables, output);
  };
}

function functionCall(name: string, body: Template): Template | undefined {
  const argument = (variables: Variables): Value => variables(renderText(body, variables).trim()) ?? null;
  if (name === 'toJson') return (variables, output) => output.json(writeJson(argument(variables)));
  if (name === 'url') return (variables, output) => output.value(formEncoded(renderText(body, variables)), true);
  const join = JOIN.exec(name);
  if (!join) return undefined;
  return (variables, output) => {
    const list = argument(variables);
    (list instanceof ScriptList ? list.items : [list]).forEach((item, place) => {
      iterate(WORK_PER_PIECE);
      if (place > 0) output.literal(join[1] ?? ',');
      output.value(item, false);
    });
  };
}

function section(name: string, body: Template): Template {
  return (variables, output) => {
    for (const round of roundsOf(variables(name))) {
      iterate(1);
      body(within(round, variables), output);
    }
  };
}

function roundsOf(value: Value = null): readonly Value[] {
  if (value instanceof ScriptList) return value.items;
  return value === null || value === false || value === '' ? [] : [value];
}

/** The members of `scope`, and behind them those of `outer`. */
export function within(scope: Value, outer: Variables = () => undefined): Variables {
  return (name) => {
    if (name === '.') return scope;
    work(name.length);
    const keys = name.split('.');
    if (memberOf(scope, keys[0]) !== undefined) return keys.reduce<Value | undefined>(memberOf, scope);
    const dotted = memberOf(scope, name);
    return dotted === undefined ? outer(name) : dotted;
  };
}

function formEncoded(text: string): string {
  return new URLSearchParams([['', text]]).toString().slice('='.length);
}
