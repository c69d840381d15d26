import { ModelCluster } from '../../engine/cluster/testing/model-cluster.ts';
import { SEARCH_CLUSTERS } from '../api/search-cluster.ts';
import { SEARCH_INDICES } from '../api/search-index.ts';
import { convergeDataStream } from '../controllers/index/data-stream.ts';
import { convergeGenerations } from '../controllers/index/generations.ts';

export const INSTALLATION = { image: 'sherd:1', masterAddress: 'operator:9300', everyInterface: '0.0.0.0' };

/** With the defaults that the API server would fill in. */
export function searchCluster(spec = {}) {
  const nodePools = [{ name: 'main', replicas: 3 }];
  return {
    metadata: { namespace: 'shop', name: 'search', uid: 'uid' },
    spec: SEARCH_CLUSTERS.spec.parse({ nodePools, ...spec }),
  };
}

export function indexSpec(spec = {}) {
  return SEARCH_INDICES.spec.parse({ clusterRef: { name: 'search' }, ...spec });
}

/** A model cluster that SearchIndex specs can be applied to. */
export class DeclaredCluster extends ModelCluster {
  /** Gives what does not fit. It also checks that a second pass finds nothing to do. */
  declare(name, given = {}) {
    const spec = indexSpec(given);
    const converge = () =>
      spec.lifecycle
        ? convergeDataStream(this.state, name, spec, spec.lifecycle, this.context)
        : convergeGenerations(this.state, name, spec, this.context);
    const { state, result } = converge();
    this.state = state;
    this.settle();
    if (converge().state !== this.state) throw new Error('a second pass changed the state again');
    return result;
  }

  get indexNames() {
    return [...this.state.indices.keys()];
  }

  index(name) {
    return this.state.indices.get(name);
  }
}
