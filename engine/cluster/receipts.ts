import { SherdError, toErrorRecord } from '../base/errors.ts';
import type { CommandContext, Outcome } from './command.ts';
import { apply } from './commands.ts';
import type { Submit } from './link.ts';
import { type Answer, type ClusterNode, type ClusterState, withEntry } from './state.ts';

/**
 * Applies a node's command unless it has been before, and records the answer. Even a refusal is thus a commit, which
 * proves that it comes from the master in office and not from a deposed one's stale state.
 */
export function applyOnce(
  state: ClusterState,
  { id, incarnation }: ClusterNode,
  { sequence, floor: claimedFloor, command }: Submit,
  context: CommandContext,
): Outcome<Answer> {
  const stored = state.receipts.get(id);
  const receipts = stored?.incarnation === incarnation ? stored : undefined;
  const known = receipts?.answers.get(sequence);
  if (known) return { state, result: known };
  const floor = Math.max(claimedFloor, receipts?.floor ?? 0);
  if (sequence < floor) throw new SherdError('illegal_state_exception', 'the sender has given this command up');

  let next = state;
  let answer: Answer;
  try {
    const outcome = apply(state, command, context);
    next = outcome.state;
    answer = { result: outcome.result };
  } catch (error) {
    answer = { error: toErrorRecord(error) };
  }
  const answers = new Map([...(receipts?.answers ?? [])].filter(([number]) => number >= floor)).set(sequence, answer);
  const updated = { incarnation, updatedAt: context.now, floor, answers };
  return { state: withEntry(next, 'receipts', id, updated), result: answer };
}
