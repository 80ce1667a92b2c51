/** Evaluates module sources and versions, which are needed before there is a graph, from variables and locals alone. */
import type { Diagnostic } from '../../language/diagnostics';
import { referencesIn } from '../../language/expressions/references';
import type { Attribute, Expression } from '../../language/syntax/ast';
import { UNKNOWN, type Value } from '../../language/values/value';
import type { Variable } from '../config/module';
import type { ModuleLocation } from '../sources/module-resolver';
import { attempt } from './attempt';
import type { ModuleNode } from './configuration';
import { Context } from './context';
import type { Surroundings } from './environment';
import { Frame } from './frame';
import { orderGraph } from './graph-walk';
import { inputRange, inputValue } from './inputs';
import { ModuleInstance } from './instances';
import { referentOf } from './referents';
import { unsetVariable, variableValue } from './variable-values';

/** A variable or a local of one module. */
interface Item {
  readonly instance: ModuleInstance;
  readonly declaration: Variable | Attribute;
}

export class EarlyEvaluator {
  private readonly context: Context;
  private readonly instances = new Map<ModuleNode, { instance: ModuleInstance; items: Map<object, Item> }>();

  constructor(
    root: ModuleLocation,
    private readonly surroundings: Surroundings,
    private readonly diagnostics: Diagnostic[],
  ) {
    this.context = new Context(root, surroundings, 'plan');
  }

  /** Whatever hangs on a resource, a module or a repetition is unknown, and so is a cycle. */
  async evaluate(place: ModuleNode, expression: Expression): Promise<Value> {
    const { order } = orderGraph(this.itemsIn(place, expression), (item) => this.requirements(item));
    for (const { instance, declaration } of order) {
      if (instance.values.has(declaration)) continue;
      const value =
        'expression' in declaration
          ? await this.inFrame(instance, declaration.expression)
          : await this.variable(instance, declaration);
      instance.values.set(declaration, value);
    }
    return this.inFrame(this.at(place).instance, expression);
  }

  private at(place: ModuleNode): { instance: ModuleInstance; items: Map<object, Item> } {
    if (!this.instances.has(place)) {
      const instance = new ModuleInstance(place, place.parent && this.at(place.parent).instance);
      this.instances.set(place, { instance, items: new Map() });
    }
    return this.instances.get(place)!;
  }

  private itemsIn(place: ModuleNode, expression: Expression): Item[] {
    const { instance, items } = this.at(place);
    return referencesIn(expression).flatMap((reference) => {
      const referent = referentOf(reference);
      if ('severity' in referent || (referent.kind !== 'var' && referent.kind !== 'local')) return [];
      const declaration = place.module[referent.kind === 'var' ? 'variables' : 'locals'].get(referent.name);
      if (!declaration || instance.values.has(declaration)) return [];
      if (!items.has(declaration)) items.set(declaration, { instance, declaration });
      return items.get(declaration)!;
    });
  }

  private requirements({ instance: { place }, declaration }: Item): Item[] {
    if ('expression' in declaration) return this.itemsIn(place, declaration.expression);
    const argument = place.call?.inputs.get(declaration.name);
    return argument ? this.itemsIn(place.parent!, argument.expression) : [];
  }

  private async variable({ place, parent }: ModuleInstance, variable: Variable): Promise<Value> {
    const argument = place.call?.inputs.get(variable.name)?.expression;
    const input = parent ? undefined : this.surroundings.inputs.get(variable.name);
    let given = argument
      ? await this.inFrame(parent!, argument)
      : input && inputValue(variable, input, this.diagnostics);
    if (!parent && !variable.default && this.context.symbolic) given ??= unsetVariable(variable);
    const value = variableValue(variable, given, argument ?? inputRange(variable, input));
    if (!('severity' in value)) return value;
    this.diagnostics.push(value);
    return UNKNOWN;
  }

  private async inFrame(instance: ModuleInstance, expression: Expression): Promise<Value> {
    const frame = new Frame(this.context, instance);
    const value = await attempt(this.context, frame, expression, () => frame.evaluate(expression));
    this.diagnostics.push(...frame.diagnostics);
    return value ?? UNKNOWN;
  }
}
