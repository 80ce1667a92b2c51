/** Which block answers for each component instance. */
import { error, type Diagnostic } from '../../../language/diagnostics';
import { describeLocation } from '../../../language/source';
import { formatBlock, inStack, type StackPath } from '../addresses';
import type { ComponentInstance } from './instances';

export class Claims {
  readonly diagnostics: Diagnostic[] = [];
  private readonly byAddress = new Map<string, ComponentInstance>();
  private readonly open = new Set<string>();

  /** An instance that only stands in for an unknown `for_each` makes a removal wait, and is no rival to it. */
  add(instance: ComponentInstance): void {
    const { address, undecided } = instance;
    const earlier = this.byAddress.get(address);
    if (!earlier || undecided.length > 0) return void this.byAddress.set(address, instance);
    if (earlier.undecided.length > 0) return;
    const [removal, other] = instance.removedBy ? [instance, earlier] : [earlier, instance];
    const rival = describeLocation(other.removedBy ?? other.callee.call.range);
    const detail = `${address} cannot be removed here: the block at ${rival} also claims it.`;
    this.diagnostics.push(error('Component instance claimed twice', detail, removal.removedBy));
  }

  /** For a block, in one instance of its stack, of which it is not known yet which instances it claims. */
  leaveOpen(block: string): void {
    this.open.add(block);
  }

  get(address: string): ComponentInstance | undefined {
    return this.byAddress.get(address);
  }

  instances(): ComponentInstance[] {
    return [...this.byAddress.values()];
  }

  /** Whether a block may yet turn out to claim the instance. */
  isOpen(path: StackPath): boolean {
    for (let start = 0; start < path.length; start++) {
      for (let end = start + 1; end <= path.length; end++) {
        if (this.open.has(inStack(path.slice(0, start), formatBlock(path.slice(start, end))))) return true;
      }
    }
    return false;
  }
}

export function unclaimed(address: string): Diagnostic {
  const detail =
    `${address} has resources, but no block declares it any more, and deleting a block destroys nothing. ` +
    `Add a "removed" block with from = ${address}, its source and its providers. ` +
    'To keep the resources and stop managing them, give that block lifecycle { destroy = false }.';
  return error('Unclaimed component instance', detail);
}
