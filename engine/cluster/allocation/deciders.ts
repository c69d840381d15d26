import type { Board, Load, Slot } from './board.ts';
import type { Decider, Objection } from './decider.ts';
import { diskThreshold, nodeJoined } from './deciders/disk.ts';
import { concurrentMoves, enable, maxRetry, replicaAfterPrimary, throttling } from './deciders/pace.ts';
import { awareness, dataTier, filter, restarting, sameShard, shardsLimit } from './deciders/placement.ts';

/** Those whose objections last come first, so that an index that can never be placed is not looked at again. */
export const DECIDERS: readonly Decider[] = [
  replicaAfterPrimary,
  enable,
  sameShard,
  filter,
  dataTier,
  restarting,
  awareness,
  shardsLimit,
  maxRetry,
  nodeJoined,
  diskThreshold,
  throttling,
  concurrentMoves,
];

export type Verdict = 'yes' | Objection['verdict'];

/** Puts one question to every decider that answers it. A `no` outweighs a `throttle`. */
function panel<Rest extends unknown[]>(
  question: (decider: Decider) => ((board: Board, slot: Slot, ...rest: Rest) => Objection | undefined) | undefined,
): (board: Board, slot: Slot, ...rest: Rest) => Verdict {
  const answers = DECIDERS.flatMap((decider) => question(decider) ?? []);
  return (board, slot, ...rest) => {
    let verdict: Verdict = 'yes';
    for (const answer of answers) {
      const objection = answer(board, slot, ...rest);
      if (!objection) continue;
      if (objection.passing) board.waiting.add(slot.index.metadata.name);
      if (objection.verdict === 'no') return 'no';
      verdict = 'throttle';
    }
    return verdict;
  };
}

export const canAssign = panel<[]>((decider) => decider.canAssign);
export const canPlace = panel<[Load]>((decider) => decider.canPlace);
export const canRemain = panel<[Load]>((decider) => decider.canRemain);
export const canRebalance = panel<[]>((decider) => decider.canRebalance);

export function strictest(...verdicts: Verdict[]): Verdict {
  return verdicts.includes('no') ? 'no' : verdicts.includes('throttle') ? 'throttle' : 'yes';
}

export interface Decision {
  readonly decider: string;
  readonly verdict: Verdict;
  readonly explanation: string;
}

const QUESTIONS = {
  allocate: ['canAssign', 'canPlace'],
  remain: ['canRemain'],
  rebalance: ['canRebalance'],
} as const;

/** What each decider says, for people to read. */
export function decisionsOn(topic: keyof typeof QUESTIONS, board: Board, slot: Slot, load: Load): Decision[] {
  return DECIDERS.flatMap((decider) => {
    const answers = QUESTIONS[topic].flatMap((question) => decider[question] ?? []);
    if (answers.length === 0) return [];
    const [objection] = answers.flatMap((answer) => answer(board, slot, load) ?? []);
    const { verdict, explanation } = objection ?? { verdict: 'yes', explanation: decider.rule };
    return [{ decider: decider.name, verdict, explanation }];
  });
}
