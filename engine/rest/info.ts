import { ELASTICSEARCH_VERSION, SHERD_VERSION } from '../base/version.ts';
import { type Route, route } from './route.ts';

export const infoRoutes: readonly Route[] = [
  route(['GET', 'HEAD'], ['/'], () => ({ cluster }) => ({
    name: cluster.node.name,
    cluster_name: cluster.state.clusterName,
    cluster_uuid: cluster.state.clusterId,
    version: {
      number: ELASTICSEARCH_VERSION,
      // Some clients refuse a server whose flavor or tagline is any other.
      build_flavor: 'default',
      minimum_wire_compatibility_version: ELASTICSEARCH_VERSION,
      minimum_index_compatibility_version: ELASTICSEARCH_VERSION,
      distribution: 'sherd',
      sherd_version: SHERD_VERSION,
    },
    tagline: 'You Know, for Search',
  })),
];
