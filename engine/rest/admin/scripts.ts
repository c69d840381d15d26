import { isJsonObject, type JsonObject, stringifyJson } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import type { StoredScript } from '../../cluster/metadata/entries.ts';
import { RestReply, type Route, route } from '../route.ts';
import { acceptLocalRead, submitting } from './master-requests.ts';

export const scriptRoutes: readonly Route[] = [
  route(['PUT', 'POST'], ['/_scripts/{id}', '/_scripts/{id}/{context}'], (request) => {
    // A script is always compiled when it is stored, with the variables of every context.
    request.string('context');
    return submitting(request, 'putScript', {
      id: request.required('id'),
      script: parseStoredScript(request.requiredJson()),
    });
  }),
  route(['GET'], ['/_scripts/{id}'], (request) => {
    const id = request.required('id');
    acceptLocalRead(request);
    return ({ cluster }) => {
      const script = cluster.state.scripts.get(id);
      return script
        ? { _id: id, found: true, script: { ...script } }
        : new RestReply(404, { json: { _id: id, found: false } });
    };
  }),
  route(['DELETE'], ['/_scripts/{id}'], (request) =>
    submitting(request, 'deleteScript', { id: request.required('id') }),
  ),
];

/** A template's source may be given as the JSON that it is to produce. */
function parseStoredScript(body: JsonObject): StoredScript {
  const outer = new ObjectReader(body, 'stored script', 'illegal_argument_exception');
  const reader = outer.child('script') ?? outer.missing('script');
  const lang = reader.string('lang') || reader.missing('lang');
  const given = reader.value('source');
  const source = isJsonObject(given) ? stringifyJson(given) : reader.string('source') || reader.missing('source');
  reader.finish();
  outer.finish();
  return { lang, source };
}
