/** Follows a value back to the root module's variables, through locals and module calls but not through resources. */
import { referencesIn } from '../../../language/expressions/references';
import type { Expression } from '../../../language/syntax/ast';
import type { Repetition, Variable } from '../../../runtime/config/module';
import { lineage, type ModuleNode } from '../../../runtime/eval/configuration';
import { referentOf, selectedOutput } from '../../../runtime/eval/referents';

export class RootVariables {
  readonly found = new Set<Variable>();
  private readonly visited = new Map<ModuleNode, Set<Expression>>();

  /** All that were passed on the way. */
  get expressions(): Expression[] {
    return [...this.visited.values()].flatMap((expressions) => [...expressions]);
  }

  /** Adds those behind an expression of the module at `place`. */
  addExpression(place: ModuleNode, expression: Expression | undefined): this {
    const visited = this.visited.get(place) ?? new Set();
    if (!expression || visited.has(expression)) return this;
    this.visited.set(place, visited.add(expression));
    for (const reference of referencesIn(expression)) {
      const referent = referentOf(reference);
      if ('severity' in referent) continue;
      if (referent.kind === 'var' || referent.kind === 'local') this.addName(place, referent.kind, referent.name);
      const child = referent.kind === 'module' ? place.children.get(referent.name) : undefined;
      if (child) this.addExpression(child, child.module.outputs.get(selectedOutput(reference)?.output ?? '')?.value);
    }
    return this;
  }

  addName(place: ModuleNode, kind: 'var' | 'local', name: string): this {
    const { module, parent, call } = place;
    if (kind === 'local') return this.addExpression(place, module.locals.get(name)?.expression);
    if (parent) return this.addExpression(parent, call!.inputs.get(name)?.expression);
    if (module.variables.has(name)) this.found.add(module.variables.get(name)!);
    return this;
  }

  /** Adds those that decide which instances a block has: its own repetition, and that of the calls around it. */
  addRepetition(place: ModuleNode, block: Repetition | undefined): this {
    this.addExpression(place, block && repetitionOf(block));
    for (const { parent, call } of lineage(place)) if (parent) this.addExpression(parent, repetitionOf(call!));
    return this;
  }
}

export function repetitionOf({ count, forEach, enabled }: Repetition): Expression | undefined {
  return count ?? forEach ?? enabled;
}
