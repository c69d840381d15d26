import { illegalArgument } from '../../base/errors.ts';

export function expandDateMath(name: string, _now: number): string {
  if (name.startsWith('<') && name.endsWith('>')) throw illegalArgument(`date math in [${name}] is not supported`);
  return name;
}
