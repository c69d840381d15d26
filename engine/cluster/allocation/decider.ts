import type { Board, Load, Slot } from './board.ts';

/** `no` rules a choice out; `throttle` only puts it off. */
export interface Objection {
  readonly verdict: 'no' | 'throttle';
  readonly explanation: string;
  /** It may lapse with no change to the index, the nodes or the settings. */
  readonly passing: boolean;
}

/** One named rule of allocation. It answers the questions that concern it, with an objection or with nothing. */
export interface Decider {
  readonly name: string;
  /** What holds when it does not object. */
  readonly rule: string;
  /** May this copy be assigned, or moved, to any node at all? */
  canAssign?(board: Board, slot: Slot): Objection | undefined;
  canPlace?(board: Board, slot: Slot, load: Load): Objection | undefined;
  canRemain?(board: Board, slot: Slot, load: Load): Objection | undefined;
  /** May this copy be moved for no better reason than balance? */
  canRebalance?(board: Board, slot: Slot): Objection | undefined;
}

export function no(explanation: string): Objection {
  return { verdict: 'no', explanation, passing: false };
}

export function noForNow(explanation: string): Objection {
  return { verdict: 'no', explanation, passing: true };
}

export function throttle(explanation: string): Objection {
  return { verdict: 'throttle', explanation, passing: true };
}
