import { type Content, element, note, show } from './elements.ts';
import { request } from './request.ts';
import { count } from './wording.ts';

interface Hit {
  readonly _index: string;
  readonly _id: string;
  readonly _source?: unknown;
  readonly highlight?: Readonly<Record<string, readonly string[]>>;
}

interface Results {
  readonly took: number;
  readonly _shards: { readonly failed: number };
  readonly hits: { readonly total: { readonly value: number; readonly relation: string }; readonly hits: Hit[] };
}

/** Unicode reserves this code point for a program's own use, so documents do not hold it. One that does gains a mark. */
const MARK = '\ufdd0';
const SOURCE_SHOWN = 300;

let latest = 0;

export async function search(index: string, query: string): Promise<void> {
  const turn = ++latest;
  const path = `/${encodeURIComponent(index.trim() || '*')}/_search`;
  const body = {
    query: { query_string: { query: query.trim() || '*', lenient: true } },
    highlight: { fields: { '*': {} }, pre_tags: [MARK], post_tags: [MARK], number_of_fragments: 2 },
  };
  const content = await request<Results>(path, body).then(resultList, (error: Error) => [
    element('p', { className: 'problem' }, error.message),
  ]);
  if (turn === latest) show('hits', ...content);
}

function resultList({ took, _shards: { failed }, hits: { total, hits } }: Results): HTMLElement[] {
  const found = `${total.relation === 'eq' ? '' : 'At least '}${count(total.value, 'hit')} in ${took} ms`;
  return [note(failed > 0 ? `${found}; ${count(failed, 'shard')} failed` : found), ...hits.map(hitEntry)];
}

function hitEntry({ _index, _id, _source, highlight }: Hit): HTMLElement {
  const lines = Object.entries(highlight ?? {}).map(([field, fragments]) =>
    element('p', {}, element('span', { className: 'quiet' }, `${field}: `), ...marked(fragments.join(' … '))),
  );
  const source = element('p', {}, JSON.stringify(_source ?? {}).slice(0, SOURCE_SHOWN));
  return element('article', {}, element('strong', {}, `${_index} / ${_id}`), ...(lines.length > 0 ? lines : [source]));
}

function marked(fragment: string): Content[] {
  return fragment.split(MARK).map((piece, at) => (at % 2 === 1 ? element('mark', {}, piece) : piece));
}
