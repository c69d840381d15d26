import { illegalArgument, reasonOf } from '../../base/errors.ts';
import { type JsonObject, type JsonValue, parseJson } from '../../base/json.ts';
import { readObject, writeJson } from '../json-values.ts';
import { ScriptList } from '../library/list.ts';
import { ScriptMap } from '../library/map.ts';
import { startRun, work } from '../runtime/budget.ts';
import type { Value } from '../runtime/values.ts';
import { exactJsonText } from '../script.ts';
import { compileMustache, escapeJson, type Output, type Template, textOf, within } from './template.ts';

const MAX_RENDERED_LENGTH = 2 ** 20;

/** JSON with nothing inside it: a number, a keyword, or an empty object or list. */
const ATOM = /^(-?(0|[1-9]\d*)(\.\d+)?([eE][-+]?\d+)?|true|false|null|\{\}|\[\])$/;

/** A template that makes JSON, in which a parameter stays one value wherever its tag stands. */
export class JsonTemplate {
  readonly #template: Template;

  constructor(source: string) {
    try {
      this.#template = compileMustache(source);
    } catch (error) {
      throw illegalArgument(`${reasonOf(error)} in query-template`);
    }
  }

  render(params: JsonObject): JsonValue {
    return parseJson(this.#write(params).text);
  }

  /** Undefined if a variable has no value. */
  renderIfComplete(params: JsonObject): JsonValue | undefined {
    const { text, complete } = this.#write(params);
    return complete ? parseJson(text) : undefined;
  }

  #write(params: JsonObject): JsonWriter {
    startRun();
    const writer = new JsonWriter();
    this.#template(within(readObject(Buffer.from(exactJsonText(params)))), writer);
    return writer;
  }
}

/** Follows the quotes of the template's own text, to know whether a tag stands in a string. */
class JsonWriter implements Output {
  text = '';
  complete = true;
  #place: 'outside' | 'string' | 'escape' = 'outside';

  literal(text: string): void {
    for (const character of text) {
      if (this.#place === 'escape') this.#place = 'string';
      else if (character === '"') this.#place = this.#place === 'string' ? 'outside' : 'string';
      else if (character === '\\' && this.#place === 'string') this.#place = 'escape';
    }
    this.#append(text);
  }

  value(value: Value): void {
    if (value === null) this.complete = false;
    if (this.#place === 'outside') this.#append(unquoted(value));
    else this.#appendToString(textOf(value));
  }

  json(text: string): void {
    if (this.#place === 'outside') this.#append(text);
    else this.#appendToString(text);
  }

  #appendToString(text: string): void {
    if (this.#place === 'escape') throw illegalArgument('a tag of a search template cannot follow a lone backslash');
    this.#append(escapeJson(text));
  }

  #append(text: string): void {
    work(text.length);
    this.text += text;
    if (this.text.length > MAX_RENDERED_LENGTH)
      throw illegalArgument(`a search template cannot make more than [${MAX_RENDERED_LENGTH}] characters`);
  }
}

function unquoted(value: Value): string {
  if (value instanceof ScriptMap || value instanceof ScriptList) {
    const json = writeJson(value);
    if (ATOM.test(json)) return json;
    throw illegalArgument('a parameter that is an object or a list can enter a search template only through [toJson]');
  }
  const text = textOf(value);
  return text === '' || ATOM.test(text) ? text : JSON.stringify(text);
}
