import { ModelCluster } from '../../engine/cluster/testing/model-cluster.ts';
import { REINDEX_JOBS } from '../api/reindex-job.ts';
import { SEARCH_CLUSTERS } from '../api/search-cluster.ts';
import { SEARCH_INDICES } from '../api/search-index.ts';
import { convergeAlias } from '../controllers/alias/converge.ts';
import { pointersOf } from '../controllers/alias/point-alias.ts';
import { convergeDataStream } from '../controllers/index/data-stream.ts';
import { convergeGenerations } from '../controllers/index/generations.ts';
import { convergeRun } from '../controllers/job/converge.ts';
import { runNameOf } from '../resources/names.ts';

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

export function reindexJob(name, spec) {
  const metadata = { namespace: 'shop', name, uid: '12345678-9' };
  return { metadata, spec: REINDEX_JOBS.spec.parse({ clusterRef: { name: 'search' }, ...spec }) };
}

/** A model cluster that specs can be applied to. */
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

  /** Gives where the alias points. */
  declareAlias(name, ...targets) {
    this.state = convergeAlias(this.state, name, targets, this.context);
    if (convergeAlias(this.state, name, targets, this.context) !== this.state)
      throw new Error('a second pass changed the state again');
    return JSON.parse(JSON.stringify(Object.fromEntries(pointersOf(this.state, name))));
  }

  /** Gives why the job has failed, if it has. */
  declareJob(job) {
    const { state, result } = convergeRun(this.state, job, this.context);
    this.state = { ...state, version: state.version + 1 };
    return result;
  }

  runOf(job) {
    return this.state.reindexJobs.get(runNameOf(job));
  }

  /** Takes the steps that a job's pod would. */
  advance(job, ...steps) {
    const stamp = () => ({ id: runNameOf(job), epoch: this.runOf(job).epoch });
    this.submit('claimReindex', { ...stamp(), runner: this.state.nodes.values().next().value });
    for (const step of steps) this.submit('advanceReindex', { ...stamp(), step, progress: this.runOf(job).progress });
  }

  cutOver(job) {
    this.declareJob(job);
    this.advance(job, 'copy', 'catch_up', 'fence', 'swap');
  }

  get indexNames() {
    return [...this.state.indices.keys()];
  }

  index(name) {
    return this.state.indices.get(name);
  }
}
