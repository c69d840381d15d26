import { illegalArgument, reasonOf } from '../base/errors.ts';
import { compileMustache, type Escape, escapeJson, renderText } from '../script/mustache/template.ts';
import type { IngestDocument } from './document.ts';

export type Template = (document: IngestDocument) => string;

/** `{{{name}}}` is a field's value as it is, and `{{name}}` the same through `escaped`. */
export function compileTemplate(text: string, escaped: Escape = escapeJson): Template {
  if (!text.includes('{{')) return () => text;
  try {
    const template = compileMustache(text);
    return (document) => renderText(template, (name) => (name === '.' ? null : document.find(name)), escaped);
  } catch (error) {
    throw illegalArgument(`invalid template [${text}]: ${reasonOf(error)}`);
  }
}
