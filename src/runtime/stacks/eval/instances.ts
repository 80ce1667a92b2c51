/** What a walk over a stack hands to the phase that drives it. */
import type { SourceRange } from '../../../language/source';
import type { Value } from '../../../language/values/value';
import type { InstanceKey } from '../../addresses/addresses';
import type { ProviderConfig } from '../../eval/glue';
import { formatCall, formatStackPath, inStack, type StackPath } from '../addresses';
import type { Callee } from '../config/load';

/** An instance of a `component`, `stack` or `removed` block. */
export interface CallInstance {
  readonly path: StackPath;
  readonly fate: 'keep' | 'destroy' | 'forget';
  /** The `removed` block that claims it or a stack around it. */
  readonly removedBy: SourceRange | undefined;
  /** The `for_each` values, of its block and the stacks around it, that are not known yet. */
  readonly undecided: readonly Value[];
}

export interface ComponentInstance extends CallInstance {
  readonly address: string;
  readonly callee: Callee;
  /** The component blocks that it needs. */
  readonly requires: readonly string[];
  /** Absent if evaluating its arguments gave an error. */
  readonly arguments: ComponentArguments | undefined;
}

export interface ComponentArguments {
  /** Without those for which the module takes its default. */
  readonly inputs: ReadonlyMap<string, Value>;
  /** By the module's slot. Where it is not known which configuration is meant, the unknown. */
  readonly providers: ReadonlyMap<string, ProviderConfig | Value>;
}

/** The component instances that exist before a run. */
export class Inventory {
  private readonly keys = new Map<string, Set<InstanceKey>>();
  private readonly beneath = new Map<string, StackPath[]>();

  constructor(paths: Iterable<StackPath> = []) {
    for (const path of paths) {
      path.forEach((step, index) => {
        const block = inStack(path.slice(0, index), formatCall(step));
        this.keys.set(block, (this.keys.get(block) ?? new Set<InstanceKey>()).add(step.key));
        const address = formatStackPath(path.slice(0, index + 1));
        if (!this.beneath.get(address)?.push(path)) this.beneath.set(address, [path]);
      });
    }
  }

  /** Of a block in one instance of its stack. */
  keysOf(block: string): ReadonlySet<InstanceKey> {
    return this.keys.get(block) ?? new Set();
  }

  /** The component itself, or those of a stack. */
  within(path: StackPath): readonly StackPath[] {
    return this.beneath.get(formatStackPath(path)) ?? [];
  }
}
