import { childrenOf, type Plan, type Term } from '../plan.ts';
import { type Target, Targets } from './targets.ts';

/** A leaf of the query. With one slot, each token of its targets is a match; with more, it is a phrase. */
export interface Clause {
  /** Its place among the query's leaves, which picks its tag. */
  readonly rank: number;
  readonly boost: number;
  readonly slots: readonly { readonly position: number; readonly targets: readonly Target[] }[];
  readonly slop: number;
}

/** What a query looks for in one field. */
export class FieldClauses {
  readonly targets = new Targets();
  readonly singles: Clause[] = [];
  readonly phrases: Clause[] = [];
  readonly #applies: (field: string) => boolean;
  #rank = 0;

  /** `applies` picks the fields whose leaves count. */
  constructor(plan: Plan, applies: (field: string) => boolean) {
    this.#applies = applies;
    this.#gather(plan, 1);
  }

  #gather(plan: Plan, boost: number): void {
    switch (plan.kind) {
      case 'term':
        this.#addTerms(plan.field, [plan.term], boost);
        break;
      case 'synonym':
        this.#addTerms(plan.field, plan.terms, boost);
        break;
      case 'termSet':
        this.#addTerms(plan.field, plan.terms, boost, this.targets.count);
        break;
      case 'blended': {
        const family = plan.style === 'fuzzy' ? this.targets.count : undefined;
        const rank = this.#rank;
        for (const each of plan.terms) {
          this.#rank = rank;
          this.#addTerms(each.field, [each.term], boost * each.boost, family);
        }
        break;
      }
      case 'termMatch':
        this.#add(plan.field, boost, 0, () => [{ position: 0, targets: [this.targets.addPattern(plan.matcher)] }]);
        break;
      case 'phrase':
        this.#add(plan.field, boost, plan.slop, () =>
          plan.slots.map(({ position, terms }) => ({ position, targets: this.#targetsOf(terms) })),
        );
        break;
      case 'boost':
        this.#gather(plan.plan, boost * plan.boost);
        break;
      default:
        for (const child of causesOf(plan)) this.#gather(child, boost);
    }
  }

  #addTerms(field: string, terms: readonly Term[], boost: number, family?: number): void {
    this.#add(field, boost, 0, () => [{ position: 0, targets: this.#targetsOf(terms, family) }]);
  }

  #targetsOf(terms: readonly Term[], family?: number): Target[] {
    return terms.map((term) => this.targets.addTerm(term, family));
  }

  #add(field: string, boost: number, slop: number, makeSlots: () => Clause['slots']): void {
    const rank = this.#rank++;
    const slots = this.#applies(field) ? makeSlots() : [];
    if (slots.length > 0) (slots.length > 1 ? this.phrases : this.singles).push({ rank, boost, slots, slop });
  }
}

/** The children that can make a document match. */
function causesOf(plan: Plan): readonly Plan[] {
  if (plan.kind === 'bool') return [...plan.must, ...plan.should, ...plan.filter];
  return plan.kind === 'computed' ? [plan.plan] : childrenOf(plan);
}
