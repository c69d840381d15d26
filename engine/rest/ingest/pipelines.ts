import { illegalArgument } from '../../base/errors.ts';
import { RawJson } from '../../base/json.ts';
import { ObjectReader } from '../../base/object-reader.ts';
import { exactJsonText } from '../../script/script.ts';
import { acceptLocalRead, submitting } from '../admin/master-requests.ts';
import { entriesMatching } from '../admin/templates.ts';
import { RestReply, type Route, route } from '../route.ts';

export const pipelineRoutes: readonly Route[] = [
  route(['PUT'], ['/_ingest/pipeline/{id}'], (request) => {
    const id = request.required('id');
    const definition = request.requiredJson();
    const ifVersion = request.integer('if_version');
    const given = new ObjectReader(definition, 'pipeline', 'parse_exception').integer('version');
    if (given !== undefined && given === ifVersion)
      throw illegalArgument(`cannot update pipeline [${id}] with the same version [${given}]`);
    const version = given ?? (ifVersion === undefined ? undefined : ifVersion + 1);
    return submitting(request, 'putPipeline', {
      id,
      text: exactJsonText({ ...definition, version }),
      version,
      ifVersion,
    });
  }),
  route(['GET'], ['/_ingest/pipeline', '/_ingest/pipeline/{id}'], (request) => {
    const ids = request.list('id');
    const summary = request.boolean('summary') ?? false;
    acceptLocalRead(request);
    return ({ cluster }) => {
      const found = entriesMatching(cluster.state.pipelines, ids);
      const json = Object.fromEntries(found.map(([id, { text }]) => [id, summary ? {} : new RawJson(text)]));
      return new RestReply(found.length === 0 && ids ? 404 : 200, { json });
    };
  }),
  route(['DELETE'], ['/_ingest/pipeline/{id}'], (request) =>
    submitting(request, 'deletePipelines', { pattern: request.required('id') }),
  ),
];
