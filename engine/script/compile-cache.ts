import { SherdError } from '../base/errors.ts';
import { SCORE_FUNCTIONS } from './library/score-functions.ts';
import { Program, type ScriptContext } from './program.ts';
import type { Script } from './script.ts';

const MAX_PROGRAMS = 200;
const MAX_SOURCE_CHARACTERS = 500_000;

/** By context and source, the least recently used first. */
const programs = new Map<string, Program>();
let cachedCharacters = 0;

export function compile(script: Script, context: ScriptContext): Program {
  if (script.scriptKind === 'stored') {
    throw new SherdError('resource_not_found_exception', `unable to find script [${script.id}] in cluster state`);
  }
  const key = `${context.name} ${script.source}`;
  const program = programs.get(key) ?? new Program(script.source, context);
  if (!programs.delete(key)) cachedCharacters += program.source.length;
  programs.set(key, program);
  for (const [oldest, { source }] of programs) {
    if (programs.size <= MAX_PROGRAMS && cachedCharacters <= MAX_SOURCE_CHARACTERS) break;
    programs.delete(oldest);
    cachedCharacters -= source.length;
  }
  return program;
}

/** Throws unless the source compiles in some context, which is all that can be known of a script to be stored. */
export function checkScript(source: string): void {
  const variables = ['params', 'ctx', 'doc', '_score', '_value'];
  compile({ scriptKind: 'inline', source, params: '{}' }, { name: 'any', variables, functions: SCORE_FUNCTIONS });
}
