import { illegalArgument } from '../../base/errors.ts';
import type { Assertion } from './assertions.ts';
import type { CharacterSet } from './character-set.ts';
import type { ParsedPattern, PatternNode } from './syntax.ts';

/** Slots 2n and 2n + 1 hold where group n starts and ends. Those after them hold where a loop's round began. */
export type Instruction =
  | { readonly op: 'character'; readonly set: CharacterSet; readonly backward: boolean }
  | { readonly op: 'assert'; readonly holds: Assertion }
  | { readonly op: 'reference'; readonly group: number; readonly ignoreCase: boolean }
  | { readonly op: 'save'; readonly slot: number }
  | { readonly op: 'match' }
  | Branch;

interface Branch {
  /**
   * - `fork` goes on, and tries `target` if that fails; `fork_lazily` does the reverse.
   * - `leave_if_stuck` goes to `target` if the loop's round, which began at `slot`, read nothing.
   * - `atomic`, `look` and `look_not` run what follows as a pattern of its own, and go on at `target`.
   */
  readonly op: 'jump' | 'fork' | 'fork_lazily' | 'leave_if_stuck' | 'atomic' | 'look' | 'look_not';
  readonly slot: number;
  target: number;
}

export interface Program {
  readonly instructions: readonly Instruction[];
  readonly slotCount: number;
}

/** Counted repetitions are written out, as far as `maxNodes` allows. */
export function compile({ root, groupCount }: ParsedPattern, maxNodes: number): Program {
  const compiler = new Compiler(2 * (groupCount + 1), maxNodes);
  compiler.emit({ kind: 'group', part: root, group: 0 }, false);
  compiler.instructions.push({ op: 'match' });
  return compiler;
}

class Compiler implements Program {
  readonly instructions: Instruction[] = [];
  slotCount: number;
  #nodesLeft: number;

  constructor(groupSlots: number, maxNodes: number) {
    this.#nodesLeft = maxNodes;
    this.slotCount = groupSlots;
  }

  /** What a lookbehind holds is matched `backward`, from right to left. */
  emit(node: PatternNode, backward: boolean): void {
    if (--this.#nodesLeft < 0) throw illegalArgument('the pattern is too large, with its repetitions written out');
    switch (node.kind) {
      case 'character':
        this.instructions.push({ op: 'character', set: node.set, backward });
        break;
      case 'assertion':
        this.instructions.push({ op: 'assert', holds: node.holds });
        break;
      case 'reference':
        if (backward) throw illegalArgument('a lookbehind cannot hold a back reference');
        this.instructions.push({ op: 'reference', group: node.group, ignoreCase: node.ignoreCase });
        break;
      case 'sequence':
        for (const part of backward ? node.parts.toReversed() : node.parts) this.emit(part, backward);
        break;
      case 'choice':
        this.#emitChoice(node.parts, backward);
        break;
      case 'group':
        this.instructions.push({ op: 'save', slot: 2 * node.group + Number(backward) });
        this.emit(node.part, backward);
        this.instructions.push({ op: 'save', slot: 2 * node.group + Number(!backward) });
        break;
      case 'atomic':
        this.#emitInner('atomic', node.part, backward);
        break;
      case 'look':
        this.#emitInner(node.negated ? 'look_not' : 'look', node.part, node.behind);
        break;
      case 'repeat':
        this.#emitRepeat(node, backward);
    }
  }

  #emitChoice(parts: readonly PatternNode[], backward: boolean): void {
    const exits = parts.slice(0, -1).map((part) => {
      const fork = this.#branch('fork');
      this.emit(part, backward);
      const exit = this.#branch('jump');
      this.#arrive([fork]);
      return exit;
    });
    this.emit(parts[parts.length - 1], backward);
    this.#arrive(exits);
  }

  #emitInner(op: Branch['op'], part: PatternNode, backward: boolean): void {
    const call = this.#branch(op);
    this.emit(part, backward);
    this.instructions.push({ op: 'match' });
    this.#arrive([call]);
  }

  #emitRepeat({ part, min, max, lazy }: PatternNode & { kind: 'repeat' }, backward: boolean): void {
    const exits: Branch[] = [];
    for (let count = 0; count < (max === Infinity ? min : max); count++) {
      if (count >= min) exits.push(this.#branch(lazy ? 'fork_lazily' : 'fork'));
      this.emit(part, backward);
    }
    if (max === Infinity) {
      const top = this.instructions.length;
      exits.push(this.#branch(lazy ? 'fork_lazily' : 'fork'));
      const slot = part.kind === 'character' ? undefined : this.slotCount++;
      if (slot !== undefined) this.instructions.push({ op: 'save', slot });
      this.emit(part, backward);
      if (slot !== undefined) exits.push(this.#branch('leave_if_stuck', slot));
      this.#branch('jump').target = top;
    }
    this.#arrive(exits);
  }

  #branch(op: Branch['op'], slot = 0): Branch {
    const branch = { op, slot, target: 0 };
    this.instructions.push(branch);
    return branch;
  }

  #arrive(branches: readonly Branch[]): void {
    for (const branch of branches) branch.target = this.instructions.length;
  }
}
