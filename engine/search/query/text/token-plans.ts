import type { Token } from '../../../analysis/token.ts';
import { isGraph, pathsOf, type Slot, slotsOf, splitGraph } from '../../../analysis/token-graph.ts';
import { bool, type Plan } from '../../plan.ts';

export type Operator = 'or' | 'and';

/** Makes the leaves of a text query, over one field or several. Each pays for its clauses. */
export interface Leaves {
  /** Any of the terms at one position. */
  word(terms: readonly string[]): Plan;
  prefix(text: string): Plan;
  phrase(slots: readonly Slot[], slop: number): Plan;
  /** A phrase whose last word is a prefix. */
  phrasePrefix(slots: readonly Slot[], slop: number): Plan;
  /** Any of several phrases, which all weigh the same: a rare synonym is no better a match than what was typed. */
  exactReadings?(paths: Iterable<readonly Slot[]>, endsInPrefix: boolean): Plan;
}

export interface WordOptions {
  readonly operator: Operator;
  /** Whether a synonym of several words has to occur as a phrase. */
  readonly synonymPhrases: boolean;
  readonly endsInPrefix: boolean;
}

export function joinPlans(plans: readonly Plan[], operator: Operator): Plan {
  return bool(operator === 'and' ? { must: plans } : { should: plans });
}

/** One clause for each word, where a word's synonyms count as that word. There is at least one token. */
export function wordsPlan(tokens: readonly Token[], leaves: Leaves, options: WordOptions): Plan {
  if (!isGraph(tokens)) return slotsPlan(slotsOf(tokens), leaves, options);
  const clauses = splitGraph(tokens).map((part, index, parts) => {
    const endsInPrefix = options.endsInPrefix && index === parts.length - 1;
    const together: WordOptions = { ...options, operator: 'and', endsInPrefix };
    const slots = slotsOf(part);
    if (slots.length === 1) return slotsPlan(slots, leaves, together);
    const readings = pathsOf(part).map((path) => {
      const asPhrase = options.synonymPhrases && !endsInPrefix && path.length > 1;
      return asPhrase ? leaves.phrase(path, 0) : slotsPlan(path, leaves, together);
    });
    return anyReading([...readings]);
  });
  return joinPlans(clauses, options.operator);
}

/** There is at least one token. */
export function phrasePlan(tokens: readonly Token[], leaves: Leaves, slop: number, endsInPrefix: boolean): Plan {
  if (slop === 0 && leaves.exactReadings && isGraph(tokens)) return leaves.exactReadings(pathsOf(tokens), endsInPrefix);
  const readings = (isGraph(tokens) ? pathsOf(tokens) : [slotsOf(tokens)].values()).map((slots) => {
    if (endsInPrefix) return leaves.phrasePrefix(slots, slop);
    return slots.length === 1 ? leaves.word(slots[0].terms) : leaves.phrase(slots, slop);
  });
  return anyReading([...readings]);
}

function slotsPlan(slots: readonly Slot[], leaves: Leaves, { operator, endsInPrefix }: WordOptions): Plan {
  const clauses = slots.map(({ terms }, index) => {
    const isPrefix = endsInPrefix && index === slots.length - 1;
    return isPrefix ? anyReading(terms.map((term) => leaves.prefix(term))) : leaves.word(terms);
  });
  return clauses.length === 1 ? clauses[0] : joinPlans(clauses, operator);
}

function anyReading(plans: readonly Plan[]): Plan {
  return plans.length === 1 ? plans[0] : bool({ should: plans });
}
