import { illegalArgument } from '../base/errors.ts';
import { ownValue } from '../base/json.ts';
import type { Setting, Settings } from '../base/setting.ts';
import type { HitsRequest, SearchRequest } from './request.ts';
import { MAX_INNER_RESULT_WINDOW, MAX_RESCORE_WINDOW, MAX_RESULT_WINDOW, MAX_SCRIPT_FIELDS } from './settings.ts';

export function changeAdvice({ key }: Setting<number>): string {
  return `This limit can be set by changing the [${key}] index level setting.`;
}

/** Refuses, in Elasticsearch's words, a search that an index's settings forbid or whose options contradict each other. */
export function checkSearch(request: SearchRequest, settings: Settings): void {
  const window = request.from + request.size;
  const maxWindow = MAX_RESULT_WINDOW.get(settings);
  if (window > maxWindow && !request.ignoresWindow) {
    throw illegalArgument(
      request.scroll
        ? `Batch size is too large, size must be less than or equal to: [${maxWindow}] but was [${window}]. Scroll batch sizes cost as much memory as result windows so they are controlled by the [${MAX_RESULT_WINDOW.key}] index level setting.`
        : `Result window is too large, from + size must be less than or equal to: [${maxWindow}] but was [${window}]. See the scroll api for a more efficient way to request large data sets. ${changeAdvice(MAX_RESULT_WINDOW)}`,
    );
  }
  if (request.rescore?.length) checkRescorers(request, settings);
  if (request.collapse && request.searchAfter) checkCollapsedPaging(request);
  for (const innerHits of request.collapse?.innerHits ?? []) checkInnerHits(innerHits, innerHits.name, settings);
  checkScriptFields(request, settings);
}

export function checkInnerHits(request: HitsRequest, name: string | undefined, settings: Settings): void {
  checkScriptFields(request, settings);
  const window = request.from + request.size;
  const limit = MAX_INNER_RESULT_WINDOW.get(settings);
  if (window <= limit) return;
  throw illegalArgument(
    `Inner result window is too large, the inner hit definition's [${name ?? null}]'s from + size must be less than or equal to: [${limit}] but was [${window}]. ${changeAdvice(MAX_INNER_RESULT_WINDOW)}`,
  );
}

function checkScriptFields({ fetch: { scriptFields } }: HitsRequest, settings: Settings): void {
  if (!scriptFields) return;
  const limit = MAX_SCRIPT_FIELDS.get(settings);
  if (scriptFields.length <= limit) return;
  throw illegalArgument(
    `Trying to retrieve too many script_fields. Must be less than or equal to: [${limit}] but was [${scriptFields.length}]. ${changeAdvice(MAX_SCRIPT_FIELDS)}`,
  );
}

function checkRescorers({ rescore = [], sort }: SearchRequest, settings: Settings): void {
  if (sort?.some((each) => !(each.by === 'score' && each.descending) && each.by !== 'shardDoc')) {
    throw illegalArgument('Cannot use [sort] option in conjunction with [rescore].');
  }
  const limit = (ownValue(settings, MAX_RESCORE_WINDOW.key) ? MAX_RESCORE_WINDOW : MAX_RESULT_WINDOW).get(settings);
  for (const { windowSize = 0 } of rescore) {
    if (windowSize <= limit) continue;
    throw illegalArgument(
      `Rescore window [${windowSize}] is too large. It must be less than [${limit}]. This prevents allocating massive heaps for storing the results to be rescored. ${changeAdvice(MAX_RESCORE_WINDOW)}`,
    );
  }
}

function checkCollapsedPaging({ sort = [], collapse }: SearchRequest): void {
  if (sort.length === 1 && sort[0].by === 'field' && sort[0].field === collapse?.field) return;
  throw illegalArgument(
    'Cannot use [collapse] in conjunction with [search_after] unless the search is sorted on the same field. Multiple sort fields are not allowed.',
  );
}
