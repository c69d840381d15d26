import type { ErrorRecord } from '../base/errors.ts';
import type { Command } from './commands.ts';
import type { StateDiff } from './diff.ts';
import type { NodeReport, NodeReports } from './report.ts';
import type { Answer, ClusterNode } from './state.ts';

/**
 * One end of a connection between a node and the master. Messages are plain data. They arrive in order, however late,
 * until the link breaks, and never within the call that sends them. Sending on a broken link does nothing.
 */
export interface Link<Outgoing> {
  send(message: Outgoing): void;
  /** What was sent before still arrives. Only the other end's listener is told. */
  close(): void;
}

export interface LinkListener<Incoming> {
  message(message: Incoming): void;
  /** The other end closed, died or was never there. A partition may give no such sign. */
  closed(reason: string): void;
}

export type ConnectToMaster = (listener: LinkListener<MasterMessage>) => Link<NodeMessage>;
export type AcceptNode = (link: Link<MasterMessage>) => LinkListener<NodeMessage>;

export interface Join {
  readonly type: 'join';
  readonly node: ClusterNode;
  readonly clusterName: string;
  /** What its data directory is stamped with; none before its first join. */
  readonly clusterId: string | undefined;
  readonly report: NodeReport;
}

export interface Submit {
  readonly type: 'submit';
  readonly sequence: number;
  /** The lowest sequence number that the node still waits for. */
  readonly floor: number;
  readonly command: Command;
  /** How many milliseconds the answer may wait for the other nodes to apply the result. */
  readonly ackTimeout: number;
}

export type NodeMessage =
  | Join
  | Submit
  | { readonly type: 'heartbeat' }
  | { readonly type: 'leaving' }
  /** The node is about to close this link and dial again; it is not leaving. */
  | { readonly type: 'redialling' }
  | { readonly type: 'report'; readonly report: NodeReport }
  | { readonly type: 'applied'; readonly version: number }
  | { readonly type: 'inspect'; readonly sequence: number };

/** What only the master knows. */
export interface MasterStatus {
  readonly reports: NodeReports;
  readonly pendingTasks: readonly { readonly source: string; readonly waitedMillis: number }[];
}

export type MasterMessage =
  | { readonly type: 'heartbeat' }
  /** To a node that belongs to no cluster yet: it stamps its data directory, and joins again. */
  | { readonly type: 'welcome'; readonly clusterId: string }
  | { readonly type: 'state'; readonly diff: StateDiff }
  /** It follows the state that holds its result. */
  | { readonly type: 'answer'; readonly sequence: number; readonly answer: Answer; readonly acknowledged: boolean }
  | { readonly type: 'refused'; readonly error: ErrorRecord };

export const HEARTBEAT_MILLIS = 500;

/** Either end gives a link up after this many of its own heartbeats with no word from the other. */
export const SILENT_HEARTBEATS = 10;

/** Joins a node to a master in the same process. */
export function inProcessLink(accept: AcceptNode): ConnectToMaster {
  return (node) => {
    let open = true;
    const end = <Message>(other: () => LinkListener<Message>): Link<Message> => ({
      send(message) {
        if (open) queueMicrotask(() => other().message(message));
      },
      close() {
        if (open) queueMicrotask(() => other().closed('the link was closed'));
        open = false;
      },
    });
    const master: LinkListener<NodeMessage> = accept(end(() => node));
    return end(() => master);
  };
}
