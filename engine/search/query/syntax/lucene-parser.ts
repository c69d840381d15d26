import { asNumber } from '../../../base/object-reader.ts';
import type { RangeBounds } from '../../../mapping/field-type.ts';
import { bool, boosted, type Plan } from '../../plan.ts';
import { parseFuzziness } from '../fuzziness.ts';
import type { Operator } from '../text/token-plans.ts';
import { subtractFromAll } from '../types/bool.ts';
import {
  LuceneLexer,
  QuerySyntaxError,
  rangeBounds,
  type SyntaxToken,
  type TokenKind,
  unescapeText,
} from './lucene-lexer.ts';
import { type FieldName, MAX_SYNTAX_DEPTH, type SyntaxLeaves } from './syntax-leaves.ts';

interface Clause {
  occur: 'must' | 'should' | 'mustNot';
  readonly plan: Plan;
}

/** A term before one of these belongs with it, rather than with the terms before. */
const BINDS_TERM: readonly TokenKind[] = ['colon', 'tilde', 'boost', 'and', 'or'];

/** Gives `undefined` where analysis leaves nothing to search for. */
export function parseLuceneSyntax(text: string, operator: Operator, leaves: SyntaxLeaves): Plan | undefined {
  return new LuceneParser(text, operator, leaves).parse();
}

/**
 *     query  = (words | [AND | OR] [+ | - | NOT] clause)+
 *     words  = term term+
 *     clause = [field :] ( "(" query ")" | term | pattern | phrase | range ) [~n] [^n]
 *
 * AND and OR have no precedence: each only changes whether its two neighbours are required.
 */
class LuceneParser {
  readonly #tokens: LuceneLexer;
  readonly #operator: Operator;
  readonly #leaves: SyntaxLeaves;
  #depth = 0;

  constructor(text: string, operator: Operator, leaves: SyntaxLeaves) {
    this.#tokens = new LuceneLexer(text);
    this.#operator = operator;
    this.#leaves = leaves;
  }

  parse(): Plan | undefined {
    return this.#query(undefined, 'end');
  }

  #query(field: FieldName, closer: TokenKind): Plan | undefined {
    if (this.#depth++ > MAX_SYNTAX_DEPTH)
      throw new QuerySyntaxError(`More than ${MAX_SYNTAX_DEPTH} levels of parentheses.`);
    const clauses: Clause[] = [];
    const first = this.#step(field, clauses, true);
    while (!this.#tokens.take(closer)) this.#step(field, clauses, false);
    this.#depth--;
    if (clauses.length === 0) return undefined;
    if (clauses.length === 1 && first) return first;
    const occurring = (occur: Clause['occur']): Plan[] =>
      clauses.filter((clause) => clause.occur === occur).map((clause) => clause.plan);
    return subtractFromAll(
      bool({ must: occurring('must'), should: occurring('should'), mustNot: occurring('mustNot') }),
    );
  }

  /** Adds the next clauses, and returns their plan unless a modifier applies to it. */
  #step(field: FieldName, clauses: Clause[], isFirst: boolean): Plan | undefined {
    const tokens = this.#tokens;
    if (tokens.peek().kind === 'term' && this.#isFreeTerm(1)) return this.#words(field, clauses);
    const conjunction = isFirst ? undefined : (tokens.take('and') ?? tokens.take('or'))?.kind;
    const modifier = (tokens.take('plus') ?? tokens.take('not'))?.kind;
    const plan = this.#clause(field);

    const previous = clauses.at(-1);
    if (previous && previous.occur !== 'mustNot') {
      if (conjunction === 'and') previous.occur = 'must';
      if (conjunction === 'or' && this.#operator === 'and') previous.occur = 'should';
    }
    const required = this.#operator === 'and' ? conjunction !== 'or' : modifier === 'plus' || conjunction === 'and';
    if (plan) clauses.push({ occur: modifier === 'not' ? 'mustNot' : required ? 'must' : 'should', plan });
    return modifier ? undefined : plan;
  }

  #isFreeTerm(distance: number): boolean {
    if (this.#tokens.peek(distance).kind !== 'term') return false;
    const following = this.#tokens.peek(distance + 1);
    return !BINDS_TERM.includes(following.kind) && following.text !== '*';
  }

  /** Plain words in a row are analysed together, so that a synonym or a keyword can span them. */
  #words(field: FieldName, clauses: Clause[]): Plan | undefined {
    let text = this.#tokens.next().text;
    while (this.#isFreeTerm(0)) text += ` ${this.#tokens.next().text}`;
    const plan = this.#text(field, unescapeText(text));
    const parts = plan?.kind === 'bool' ? [...plan.must, ...plan.should] : [plan];
    for (const part of parts)
      if (part) clauses.push({ occur: this.#operator === 'and' ? 'must' : 'should', plan: part });
    return plan;
  }

  #clause(inherited: FieldName): Plan | undefined {
    const tokens = this.#tokens;
    let field = inherited;
    if ((tokens.peek().kind === 'term' || tokens.peek().text === '*') && tokens.peek(1).kind === 'colon') {
      field = unescapeText(tokens.next().text);
      tokens.next();
    }
    const token = tokens.next();
    if (token.kind === 'open') return withBoost(this.#query(field, 'close'), tokens.take('boost'));
    if (token.kind === 'range') return withBoost(this.#leaves.range(field, rangeBounds(token)), tokens.take('boost'));
    const boost = tokens.take('boost');
    const tilde = tokens.take('tilde')?.text.slice(1);
    return withBoost(this.#leaf(field, token, tilde), boost ?? tokens.take('boost'));
  }

  /** `tilde` is what follows a `~`. */
  #leaf(field: FieldName, token: SyntaxToken, tilde: string | undefined): Plan | undefined {
    const { text } = token;
    switch (token.kind) {
      case 'term':
      case 'bare':
        if (tilde === undefined) return this.#text(field, unescapeText(text));
        return this.#leaves.fuzzy(field, unescapeText(text), tilde === '' ? undefined : parseFuzziness(tilde));
      case 'quoted': {
        const slop = asNumber(tilde ?? '');
        if (slop !== undefined && slop < 0) throw new QuerySyntaxError(`The slop of a phrase cannot be [${tilde}].`);
        const phrase = unescapeText(text.slice(1, -1));
        if (field === '_exists_') return this.#leaves.exists(phrase);
        return this.#leaves.phrase(field, phrase, slop === undefined ? undefined : Math.trunc(slop));
      }
      case 'prefix':
        return this.#leaves.prefix(field, unescapeText(text.slice(0, -1)));
      case 'wildcard':
        return this.#leaves.wildcard(field, text);
      case 'regexp':
        return this.#leaves.regexp(field, text.slice(1, -1));
      default:
        throw unexpected(token);
    }
  }

  /** Elasticsearch's additions hide in plain terms: `_exists_:title` and `age:>=10`. */
  #text(field: FieldName, text: string): Plan | undefined {
    if (field === '_exists_') return this.#leaves.exists(text);
    const [, side, equals, bound] = (field !== undefined && /^([<>])(=?)(.+)$/s.exec(text)) || [];
    if (bound === undefined) return this.#leaves.words(field, text);
    const bounds: RangeBounds =
      side === '>'
        ? { lower: bound, includeLower: equals !== '', includeUpper: true }
        : { upper: bound, includeLower: true, includeUpper: equals !== '' };
    return this.#leaves.range(field, bounds);
  }
}

function withBoost(plan: Plan | undefined, boost: SyntaxToken | undefined): Plan | undefined {
  return plan && boost ? boosted(plan, Number(boost.text.slice(1))) : plan;
}

function unexpected({ text, at }: SyntaxToken): QuerySyntaxError {
  return new QuerySyntaxError(`Encountered "${text || '<EOF>'}" at column ${at}, where a term was expected.`);
}
