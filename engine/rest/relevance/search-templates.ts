import type { JsonObject } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import type { ClusterState } from '../../cluster/state.ts';
import { asTask } from '../request-task.ts';
import { type Route, route } from '../route.ts';
import { parseMultiSearch } from '../search/multi-search.ts';
import { answerOrScroll } from '../search/search.ts';
import {
  checkPointInTime,
  parseSearchBody,
  readExecution,
  readReplyOptions,
  readScope,
} from '../search/search-parameters.ts';
import { loadTemplate, readTemplateSource, renderBody } from './template-source.ts';

export const searchTemplateRoutes: readonly Route[] = [
  route(['GET', 'POST'], ['/_search/template', '/{index}/_search/template'], (request) => {
    const keepAlive = request.duration('scroll');
    const reply = readReplyOptions(request);
    const header = { ...readScope(request), ...readExecution(request) };
    const flags = { explain: request.boolean('explain'), profile: request.boolean('profile') };
    const render = parseTemplateCall(request.requiredJson(), flags);
    return (node) =>
      asTask(node, request, 'indices:data/read/search/template', async (signal) => {
        const body = render(node.cluster.state);
        const parsed = parseSearchBody(body, reply, { scroll: keepAlive !== undefined });
        return answerOrScroll(node, checkPointInTime({ ...header, request: parsed, body }), keepAlive, reply, signal);
      });
  }),

  route(['GET', 'POST'], ['/_msearch/template', '/{index}/_msearch/template'], (request) =>
    parseMultiSearch(request, 'indices:data/read/msearch/template', (line, toSearch) => {
      const render = parseTemplateCall(line);
      return (state) => toSearch(render(state));
    }),
  ),

  route(['GET', 'POST'], ['/_render/template', '/_render/template/{id}'], (request) => {
    const render = parseTemplateCall(request.json() ?? {}, { id: request.string('id') });
    return ({ cluster }) => ({ template_output: render(cluster.state) });
  }),
];

function parseTemplateCall(
  json: JsonObject,
  inUrl: { readonly id?: string; readonly explain?: boolean; readonly profile?: boolean } = {},
): (state: ClusterState) => JsonObject {
  const reader = new ObjectReader(json, 'search_template', 'x_content_parse_exception');
  const source = readTemplateSource(reader, inUrl.id);
  const params = reader.object('params') ?? {};
  const flags = (['explain', 'profile'] as const).filter((flag) => reader.boolean(flag) || inUrl[flag]);
  reader.finish();
  return (state) => ({
    ...renderBody(loadTemplate(state, source), params),
    ...Object.fromEntries(flags.map((flag) => [flag, true])),
  });
}
