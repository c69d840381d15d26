import { type JsonObject, shortestFloat } from '../base/json.ts';

/** How a score came about, or why there is none. */
export interface Explanation {
  readonly matched: boolean;
  readonly value: number;
  readonly description: string;
  readonly details: readonly Explanation[];
}

export function explained(value: number, description: string, details: readonly Explanation[] = []): Explanation {
  return { matched: true, value, description, details };
}

export function unmatched(description: string, details: readonly Explanation[] = []): Explanation {
  return { matched: false, value: 0, description, details };
}

export function explanationJson({ value, description, details }: Explanation): JsonObject {
  const printed = Number.isInteger(value) ? value : shortestFloat(value);
  return { value: printed, description, details: details.map(explanationJson) };
}
