import type { ClusterView } from '../../cluster/client.ts';
import { authorizeCommand } from '../../cluster/security/command-rules.ts';
import type { Viewer } from '../../cluster/security/viewer.ts';
import type { ClusterState } from '../../cluster/state.ts';
import type { RoutingContext } from '../node-context.ts';

const wholeViews = new WeakMap<ClusterView, ClusterView>();

/** The node as an API key may use it: names resolve, and commands pass, only within the key's grant. */
export function viewedBy<Node extends RoutingContext>(node: Node, viewer: Viewer | undefined): Node {
  if (!viewer) return node;
  const { cluster: whole, clock } = unrestricted(node);
  let latest: { readonly of: ClusterState; readonly seen: ClusterState } | undefined;
  const view = (state: ClusterState): ClusterState => {
    if (latest?.of !== state) latest = { of: state, seen: { ...state, viewer } };
    return latest.seen;
  };
  const cluster: ClusterView = {
    node: whole.node,
    get state() {
      return view(whole.state);
    },
    get hasMaster() {
      return whole.hasMaster;
    },
    subscribe: (listener) => whole.subscribe((state, previous) => listener(view(state), previous)),
    async waitFor(condition, options) {
      const met = await whole.waitFor((state) => condition(view(state)), options);
      return met && view(met);
    },
    async submit(type, request, options) {
      authorizeCommand(view(whole.state), viewer.grant, { type, request }, clock.now());
      return whole.submit(type, request, options);
    },
    inspect: (options) => whole.inspect(options),
  };
  wholeViews.set(cluster, whole);
  return { ...node, cluster };
}

/** For what the node does on its own account in the course of a request, and shows nothing of. */
export function unrestricted<Node extends RoutingContext>(node: Node): Node {
  const cluster = wholeViews.get(node.cluster);
  return cluster ? { ...node, cluster } : node;
}

/** Part of a call to another node, which acts for the same key. */
export interface OnBehalf {
  readonly viewer: Viewer | undefined;
}

/** Whether the viewer may go on with what `owner` began, such as a scroll. The administrator, who is no viewer, may. */
export function owns(viewer: Viewer | undefined, owner: Viewer | undefined): boolean {
  return !viewer || viewer.grant.keyId === owner?.grant.keyId;
}
