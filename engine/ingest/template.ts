import { createRequire } from 'node:module';
import type Mustache from 'mustache';
import { illegalArgument, reasonOf } from '../base/errors.ts';
import { writeJson } from '../script/json-values.ts';
import { ScriptList } from '../script/library/list.ts';
import { allocate, work } from '../script/runtime/budget.ts';
import { display, type Value } from '../script/runtime/values.ts';
import { type IngestDocument, memberOf } from './document.ts';

export type Template = (document: IngestDocument) => string;

/** `scopes` are the values of the enclosing sections, innermost first. */
type Piece = (document: IngestDocument, scopes: readonly Value[]) => string;
export type Escape = (text: string) => string;

export const escapeJson: Escape = (text) => JSON.stringify(text).slice(1, -1);

/**
 * `{{{name}}}` is a field's value as it is, and `{{name}}` the same through `escaped`. The library only parses: rendering
 * here keeps to the document's own fields and to its budget.
 */
export function compileTemplate(text: string, escaped: Escape = escapeJson): Template {
  if (!text.includes('{{')) return () => text;
  const { Writer } = createRequire(import.meta.url)('mustache') as typeof Mustache;
  try {
    const render = sequence(new Writer().parse(text), text, escaped);
    return (document) => render(document, []);
  } catch (error) {
    throw illegalArgument(`invalid template [${text}]: ${reasonOf(error)}`);
  }
}

function sequence(spans: Mustache.TemplateSpans, text: string, escaped: Escape): Piece {
  const pieces = spans.map((span) => piece(span, text, escaped));
  return (document, scopes) => {
    work(pieces.length + 1);
    const parts = pieces.map((render) => render(document, scopes));
    allocate(2 * parts.reduce((length, part) => length + part.length, 0));
    return parts.join('');
  };
}

function piece(span: Mustache.TemplateSpans[number], text: string, escaped: Escape): Piece {
  const [type, name] = span;
  if (type === 'text') return () => name;
  if (type === '!' || type === '=') return () => '';
  if (type === 'name' || type === '&') {
    return (document, scopes) => {
      const value = lookUp(name, document, scopes);
      const shown = value === null ? '' : display(value);
      return type === '&' ? shown : escaped(shown);
    };
  }
  if ((type !== '#' && type !== '^') || /^(join|url)\b/.test(name))
    throw new Error(`[${type}${name}] is not supported`);
  const body = sequence(span[4] as Mustache.TemplateSpans, text, escaped);
  if (name === 'toJson')
    return (document, scopes) => writeJson(lookUp(body(document, scopes).trim(), document, scopes));
  return (document, scopes) => {
    const value = lookUp(name, document, scopes);
    const rounds =
      value instanceof ScriptList ? value.items : value === null || value === false || value === '' ? [] : [value];
    if (type === '^') return rounds.length === 0 ? body(document, scopes) : '';
    return rounds.map((round) => body(document, [round, ...scopes])).join('');
  };
}

function lookUp(name: string, document: IngestDocument, scopes: readonly Value[]): Value {
  if (name === '.') return scopes[0] ?? null;
  const keys = name.split('.');
  const scope = scopes.find((candidate) => memberOf(candidate, keys[0]) !== undefined);
  return (scope === undefined ? document.find(name) : keys.reduce<Value | undefined>(memberOf, scope)) ?? null;
}
