import type { ShardSearch } from '../shard-search.ts';
import { suggestCompletions } from './completions.ts';
import { suggestPhrases } from './phrases.ts';
import { suggestTerms } from './spellings.ts';
import type { SuggestEntry, Suggester } from './suggester.ts';

/** One shard's entries for each suggester. One that runs out of time has none. */
export function runSuggesters(suggesters: readonly Suggester[], search: ShardSearch): SuggestEntry[][] {
  return suggesters.map((suggester) => {
    let entries: SuggestEntry[] = [];
    search.searcher.guard.whileTimeLasts(() => {
      entries = suggest(suggester, search);
    });
    return entries;
  });
}

function suggest(suggester: Suggester, search: ShardSearch): SuggestEntry[] {
  switch (suggester.kind) {
    case 'term':
      return suggestTerms(suggester, search.searcher);
    case 'phrase':
      return suggestPhrases(suggester, search.searcher);
    case 'completion':
      return suggestCompletions(suggester, search);
  }
}
