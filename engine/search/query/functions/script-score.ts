import { illegalArgument } from '../../../base/errors.ts';
import { ObjectReader } from '../../../base/object-reader.ts';
import { parseScript, type Script } from '../../../script/script.ts';
import type { ScriptDocument } from '../../../script/script-document.ts';
import { scoreScript } from '../../../script/search-scripts.ts';
import { describeFloat } from '../describe-plan.ts';
import type { ScoreFunction, ScoreFunctionType } from './score-function.ts';

/** A script is bound to this first, so that a broken one is refused even by a shard that has no documents. */
export const NO_DOCUMENT: ScriptDocument = { field: () => undefined, source: () => undefined };

export const scriptScore: ScoreFunctionType<Script> = {
  parse(body) {
    const reader = new ObjectReader(body, 'script_score');
    const script = readScript(reader);
    reader.finish();
    return script;
  },
  compile: scriptFunction,
};

export function readScript(reader: ObjectReader): Script {
  return parseScript(reader.value('script') ?? reader.missing('script'));
}

export function describeScript(script: Script): string {
  return `Script{idOrCode='${script.scriptKind === 'inline' ? script.source : script.id}', params=${script.params}}`;
}

export function scriptFunction(script: Script): ScoreFunction {
  scoreScript(script, NO_DOCUMENT);
  return {
    description: `script score function, computed with script:"${describeScript(script)}"`,
    open(document) {
      const run = scoreScript(script, document);
      return (score) => {
        const result = run(score);
        if (result >= 0) return result;
        const reason = `script score function must not produce negative scores, but got: [${describeFloat(result)}]`;
        throw illegalArgument(reason);
      };
    },
  };
}
