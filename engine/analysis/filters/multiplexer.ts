import type { ObjectReader } from '../../base/object-reader.ts';
import { splitList } from '../../base/setting.ts';
import { applyFilter } from '../analyzer.ts';
import type { FilterContext } from '../catalogue.ts';
import { lastPosition, type TokenFilter } from '../components.ts';
import type { Token } from '../token.ts';
import { TokenList } from '../token-list.ts';
import { withoutStackedDuplicates } from './selection.ts';

/** Runs each token through several chains of filters, and stacks what comes out at its position. */
export function multiplexerFilter(options: ObjectReader, { chain }: FilterContext): TokenFilter {
  const preserveOriginal = options.boolean('preserve_original') ?? true;
  const chains = (options.strings('filters') ?? options.missing('filters')).map((names) => chain(splitList(names)));
  return {
    inSynonymRules: preserveOriginal ? 'skipped' : 'refused',
    searchOnly: chains.flat().some((filter) => filter.searchOnly),
    filter(tokens, run) {
      const { trailingHoles } = run;
      const output = new TokenList(run);
      for (const token of tokens) {
        if (preserveOriginal) output.add(token);
        for (const filters of chains) {
          run.trailingHoles = 0;
          const alone: readonly Token[] = [{ ...token, position: 0 }];
          for (const result of filters.reduce((input, filter) => applyFilter(filter, input, run), alone)) {
            output.add({ ...result, position: token.position, positionLength: token.positionLength });
          }
        }
      }
      run.trailingHoles = trailingHoles + lastPosition(tokens) - output.position;
      return withoutStackedDuplicates(output.tokens);
    },
  };
}
