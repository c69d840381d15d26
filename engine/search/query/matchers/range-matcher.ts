import type { ValueMatch } from '../../../mapping/field-type.ts';
import { ACCEPTED, REJECTED, type Term, type TermMatcher } from '../../plan.ts';
import { describeTerm } from '../describe-plan.ts';
import { prefixBounds } from './utf8.ts';

type TermRange = Omit<ValueMatch & { kind: 'term_range' }, 'kind'>;

export function rangeMatcher({ lower, upper, includeLower, includeUpper }: TermRange): TermMatcher {
  const [start, end] = [lower, upper].map((bound) => (bound ? escapeOperators(describeTerm(bound)) : '*'));
  return {
    description: `${includeLower ? '[' : '{'}${start} TO ${end}${includeUpper ? ']' : '}'}`,
    from: lower,
    to: upper,
    test(bytes, length) {
      if (lower && compare(bytes, length, lower) < (includeLower ? 0 : 1)) return REJECTED;
      return upper && compare(bytes, length, upper) > (includeUpper ? 0 : -1) ? REJECTED : ACCEPTED;
    },
  };
}

export function prefixMatcher(prefix: string): TermMatcher {
  const { from: lower, to: upper } = prefixBounds(prefix);
  const matcher = rangeMatcher({ lower, upper, includeLower: true, includeUpper: true });
  return { ...matcher, description: `${escapeOperators(prefix)}*` };
}

/** Keeps plain text from reading like another matcher's description. */
export function escapeOperators(text: string): string {
  return text.replace(/[\\*?~/[{ ]/g, '\\$&');
}

function compare(bytes: Uint8Array, length: number, bound: Term): number {
  const shared = Math.min(length, bound.length);
  for (let i = 0; i < shared; i++) if (bytes[i] !== bound[i]) return bytes[i] - bound[i];
  return length - bound.length;
}
