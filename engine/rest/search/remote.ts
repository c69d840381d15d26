import { illegalArgument } from '../../base/errors.ts';
import { remotesOf } from '../../cluster/metadata/remotes.ts';
import { FORMAT_VERSION } from '../../cluster/state.ts';
import { searchShare } from '../../coordinator/remote/cluster-share.ts';
import { asTask } from '../request-task.ts';
import { type Route, route } from '../route.ts';
import { SEARCH_ACTION } from './search.ts';
import { readReplyOptions, readSearch } from './search-parameters.ts';

const PROBE_TIMEOUT = 5000;

export const remoteRoutes: readonly Route[] = [
  // What another cluster asks of this one. The reply is in the transport's encoding, and is no API for clients.
  route(['POST'], ['/{index}/_remote_search'], (request) => {
    const clusterAlias = request.required('cluster');
    const version = request.integer('format_version');
    if (version !== FORMAT_VERSION) {
      throw illegalArgument(`this cluster answers in format version [${FORMAT_VERSION}], not [${version}]`);
    }
    const given = readSearch(request, request.json(), readReplyOptions(request));
    const own = { ...given, request: { ...given.request, clusterAlias } };
    return async (node) => {
      const share = await asTask(node, request, SEARCH_ACTION, (signal) => searchShare(node, own, signal));
      const { encodePayload } = await import('../../transport/grpc/payload.ts');
      return { share: encodePayload(share).toString('base64') };
    };
  }),

  route(['GET'], ['/_remote/info'], () => async ({ cluster }) => {
    const { callRemote } = await import('../../coordinator/remote/remote-call.ts');
    const entries = remotesOf(cluster.state).map(async (remote) => {
      const [probe] = await Promise.allSettled([
        callRemote(remote, '/', undefined, AbortSignal.timeout(PROBE_TIMEOUT)),
      ]);
      const { name, seeds, skipUnavailable, credentials } = remote;
      const connected = probe.status === 'fulfilled';
      return [
        name,
        { connected, seeds, skip_unavailable: skipUnavailable, cluster_credentials: credentials && '::es_redacted::' },
      ];
    });
    return Object.fromEntries(await Promise.all(entries));
  }),
];
