import { readObject } from '../json-values.ts';
import { Program } from '../program.ts';
import { startRun } from '../runtime/budget.ts';
import { display } from '../runtime/values.ts';

/** Runs a script that has only `params`, and gives its result as Java would print it. */
export function evaluate(source, params = '{}') {
  const program = new Program(source, { name: 'test', variables: ['params'] });
  startRun();
  return program.run([readObject(Buffer.from(params))], display);
}
