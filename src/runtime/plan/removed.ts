/** `removed` blocks. */
import { error, type Diagnostic } from '../../language/diagnostics';
import { formatDeclaration, formatResourceName, type ResourceAddress } from '../addresses/addresses';
import { formatAddress } from '../addresses/parse-address';
import type { Configuration } from '../eval/configuration';
import { moduleAt } from './moves/statements';

export class Removals {
  readonly diagnostics: Diagnostic[] = [];
  /** Whether to destroy, by the absolute address of the resource or module call. */
  private readonly destroys = new Map<string, boolean>();

  constructor({ modules }: Configuration) {
    for (const node of modules) {
      for (const { from, destroy, range } of node.module.removed) {
        const address = node.path.map((name) => `module.${name}.`).join('') + formatAddress(from);
        // Modules come before their children, and a caller has the last word.
        if (!this.destroys.has(address)) this.destroys.set(address, destroy);
        const named = moduleAt(node, from.module);
        const declared = from.resource ? named?.module.resources.get(formatResourceName(from.resource)) : named?.call;
        if (!declared) continue;
        const detail = `A removed block (${range.file.name}) says that ${address} is gone, but it is still declared here. Delete one of the two.`;
        this.diagnostics.push(
          error(`Removed ${from.resource ? 'resource' : 'module'} still exists`, detail, declared.range),
        );
      }
    }
  }

  /** Whether the resource's objects are to be left in place, and only dropped from the state. */
  forgets(address: ResourceAddress): boolean {
    if (this.destroys.size === 0) return false;
    let call = '';
    for (const { name } of address.module) {
      call += `${call && '.'}module.${name}`;
      if (this.destroys.get(call) === false) return true;
    }
    return this.destroys.get(formatDeclaration(address)) === false;
  }
}
