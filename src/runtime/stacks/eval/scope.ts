import type { SourceRange } from '../../../language/source';
import { boolValue, EPHEMERAL, isSymbolic, UNKNOWN, withMarks, type Value } from '../../../language/values/value';
import type { Frame } from '../../eval/frame';
import type { Member } from '../../eval/instances';
import type { StackNode } from '../config/load';
import type { Evaluation } from './evaluation';
import type { CallInstance } from './instances';
import { namedBy, STACK_ROOTS } from './references';

/** One instance of a stack, and what has been worked out in it. */
export class StackScope {
  /** By the names that references use. What failed is absent, and reads as unknown. */
  readonly values = new Map<string, Value>();
  readonly outputs = new Map<string, Value>();
  /** What its caller gave for its variables. Absent if that failed, or is being validated. */
  inputs: ReadonlyMap<string, Value> | undefined;

  constructor(
    readonly node: StackNode,
    readonly instance: CallInstance,
    readonly evaluation: Evaluation,
  ) {}

  /** A reference that names nothing gives an unknown: it was reported when the graph was linked. */
  run<T>(range: SourceRange, work: (frame: Frame) => T, member?: Member): Promise<T | undefined> {
    const isSymbolicMember = typeof member?.key === 'symbol' && isSymbolic(member.keyValue!);
    return this.evaluation.run(
      this.node,
      {
        tentative: isSymbolicMember || this.instance.undecided.some(isSymbolic),
        resolve: (reference) => {
          const found = namedBy(reference, STACK_ROOTS);
          if ('severity' in found) return { value: UNKNOWN, stepsUsed: reference.steps.length };
          return { value: this.valueOf(found.name, member) ?? UNKNOWN, stepsUsed: found.stepsUsed };
        },
      },
      range,
      work,
    );
  }

  private valueOf(name: string, member: Member | undefined): Value | undefined {
    if (name === 'each.key') return member?.keyValue;
    if (name === 'each.value') return member?.eachValue;
    if (name === 'terraform.applying') return withMarks(boolValue(this.evaluation.phase === 'apply'), EPHEMERAL);
    return this.values.get(name);
  }
}
