import type { JsonOutput } from '../../../base/json.ts';
import { doubleJson, type Outcome } from '../outcome.ts';
import type { Printer } from '../values/value-shape.ts';

/** Each number as a member, and then as `name_as_string` too if there is a format. One that is not finite is null. */
export function printedMembers(numbers: Readonly<Record<string, number>>, print: Printer): Record<string, JsonOutput> {
  const members: Record<string, JsonOutput> = {};
  for (const name in numbers) members[name] = doubleJson(numbers[name]);
  for (const name in numbers) {
    if (print && Number.isFinite(numbers[name])) members[`${name}_as_string`] = print(numbers[name]);
  }
  return members;
}

export function valueOutcome(kind: string, value: number, print: Printer): Outcome {
  const metrics = { value };
  return { kind, metrics, members: printedMembers(metrics, print) };
}

export function countOutcome(kind: string, value: number): Outcome {
  return { kind, metrics: { value }, members: { value } };
}
