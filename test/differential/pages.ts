import { parseJson, stringifyJson } from '../../engine/base/json.ts';
import type { RestClient } from '../testing/client.ts';
import { isFailure } from './compare.ts';

const PAGES = 3;

/** The replies to a search and to the requests for its next pages. Each engine goes on from its own last hit. */
export async function takePages(engine: RestClient, index: string, { body = {}, parameters, paging }) {
  const query = new URLSearchParams({
    ...parameters,
    request_cache: false,
    ...(paging === 'scroll' && { scroll: '1m' }),
  });
  const path = `/${index}/_search?${query}`;
  const pages = [await engine.send('POST', path, body)];
  const scrollId = pages[0].body._scroll_id;
  while (paging && pages.length < PAGES && !isFailure(pages.at(-1)) && pages.at(-1).body.hits.hits.length > 0) {
    const next = scrollId
      ? engine.send('POST', '/_search/scroll', { scroll_id: scrollId, scroll: '1m' })
      : engine.send(
          'POST',
          path,
          stringifyJson({ ...body, aggs: undefined, search_after: lastSortValues(pages.at(-1).text) }),
        );
    pages.push(await next);
  }
  if (scrollId) await engine.send('DELETE', '/_search/scroll', { scroll_id: scrollId });
  return pages;
}

/** With 64-bit integers exact. */
function lastSortValues(reply: string) {
  return parseJson(Buffer.from(reply)).hits.hits.at(-1).sort;
}
