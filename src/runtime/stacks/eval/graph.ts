/** The objects of a stack and what each refers to, found from syntax alone. Edges join whole blocks. */
import { distinctDiagnostics, error, type Diagnostic } from '../../../language/diagnostics';
import { referencesIn } from '../../../language/expressions/references';
import type { SourceRange } from '../../../language/source';
import type { Attribute, Expression, Reference } from '../../../language/syntax/ast';
import type { Output, Variable } from '../../config/module';
import { planBody, referencesInBody, type BodyPlan } from '../../eval/body-plan';
import { cycleError } from '../../eval/cycles';
import type { Environment } from '../../eval/environment';
import { orderGraph } from '../../eval/graph-walk';
import { formatBlock } from '../addresses';
import type { Callee, StackNode } from '../config/load';
import type { ProviderBlock } from '../config/stack';
import { namedBy, STACK_ROOTS, undeclared } from './references';

type Contents =
  | { readonly kind: 'variable'; readonly variable: Variable }
  | { readonly kind: 'local'; readonly local: Attribute }
  | { readonly kind: 'output'; readonly output: Output }
  | { readonly kind: 'provider'; readonly provider: ProviderBlock; readonly body: BodyPlan | undefined }
  | { readonly kind: 'component'; readonly callee: Callee }
  // An embedded stack is three objects: its instances, their inputs, and all that they yield.
  | { readonly kind: 'instances'; readonly callee: Callee }
  | { readonly kind: 'inputs'; readonly callee: Callee }
  | { readonly kind: 'stack'; readonly callee: Callee };

export type StackObject<Kind extends Contents['kind'] = Contents['kind']> = Extract<Contents, { kind: Kind }> & {
  readonly owner: StackNode;
  /** Within its stack: `local.x`. */
  readonly name: string;
  readonly range: SourceRange;
  requires: StackObject[];
};

/** The two objects of a call that the embedded stack's own objects hang on. */
interface Entry {
  readonly instances: StackObject;
  readonly inputs: StackObject;
}

/** Links one object. `repeated` says whether `each` means anything there. */
type Link = (object: StackObject, references: readonly Reference[], repeated?: boolean) => void;

export class StackGraph {
  /** Each comes after all that it requires. */
  readonly objects: readonly StackObject[];
  readonly diagnostics: readonly Diagnostic[];
  private readonly faults: Diagnostic[] = [];
  private readonly required = new Map<StackObject, readonly string[]>();

  constructor(
    readonly root: StackNode,
    private readonly schemaOf: Environment['schemaOf'],
  ) {
    const { order, cycles } = orderGraph(this.declare(root), (object) => object.requires);
    for (const cycle of cycles) {
      const members = new Set(cycle);
      for (const object of cycle) object.requires = object.requires.filter((other) => !members.has(other));
      this.faults.push(cycleError([...new Set(cycle.map(addressOf))].sort(), cycle[0]!.range));
    }
    this.objects = order;
    this.diagnostics = distinctDiagnostics(this.faults);
  }

  /** The component blocks that the object's references lead to, without passing through another component. */
  requiredComponents(object: StackObject): readonly string[] {
    if (!this.required.has(object)) {
      const reached = new Set(object.requires);
      const blocks = new Set<string>();
      for (const other of reached) {
        if (other.kind === 'component') blocks.add(other.callee.block);
        else for (const next of other.requires) reached.add(next);
      }
      this.required.set(object, [...blocks].sort());
    }
    return this.required.get(object)!;
  }

  /** The component graph, dependencies first. */
  components(): { readonly name: string; readonly requires: readonly string[] }[] {
    return this.objects.flatMap((object) =>
      object.kind === 'component' && !object.callee.call.removal
        ? { name: object.callee.block, requires: this.requiredComponents(object) }
        : [],
    );
  }

  /** Gives the objects of the stack and of those that it embeds. */
  private declare(owner: StackNode, entry?: Entry): StackObject[] {
    const { stack } = owner;
    const objects: StackObject[] = [];
    const named = new Map<string, StackObject>();
    const pending: Parameters<Link>[] = [];
    const link: Link = (...args) => void pending.push(args);
    const add = (name: string, range: SourceRange, contents: Contents): StackObject => {
      const object = { ...contents, owner, name, range, requires: entry ? [entry.instances] : [] };
      objects.push(object);
      if (!('callee' in contents && contents.callee.call.removal)) named.set(name, object);
      return object;
    };

    for (const [name, variable] of stack.variables) {
      const object = add(`var.${name}`, variable.range, { kind: 'variable', variable });
      if (entry) object.requires.push(entry.inputs);
      this.checkValidations(variable);
    }
    for (const [name, local] of stack.locals) {
      link(add(`local.${name}`, local, { kind: 'local', local }), referencesOf(local.expression));
    }
    for (const [name, output] of stack.outputs) {
      link(add(`output.${name}`, output.range, { kind: 'output', output }), referencesOf(output.value));
    }
    for (const [name, provider] of stack.providerBlocks) {
      const { config, range, source, forEach } = provider;
      const body = config && planBody(config, range, this.schemaOf(source)?.provider, this.faults);
      const object = add(name, range, { kind: 'provider', provider, body });
      link(object, referencesOf(forEach));
      for (const { references } of body ? referencesInBody(body) : []) link(object, references, forEach !== undefined);
    }
    const embedded = owner.callees.flatMap((callee) => {
      const addPart = (kind: 'component' | 'instances' | 'inputs' | 'stack'): StackObject =>
        add(formatBlock(callee.call.target), callee.call.range, { kind, callee });
      return this.declareCall(callee, addPart, link);
    });
    for (const [object, references, repeated] of pending) {
      for (const reference of references) this.resolve(object, reference, named, repeated);
    }
    return [...objects, ...embedded];
  }

  /** Gives the objects of the embedded stack, if it is one. The part that is added last is what the name refers to. */
  private declareCall(
    { call, child }: Callee,
    addPart: (kind: 'component' | 'instances' | 'inputs' | 'stack') => StackObject,
    link: Link,
  ): StackObject[] {
    const repeated = call.forEach !== undefined;
    const instances = addPart(child ? 'instances' : 'component');
    const inputs = child ? addPart('inputs') : instances;
    link(instances, [...referencesOf(call.forEach), ...call.dependsOn]);
    link(instances, referencesOf(...call.target.map(({ key }) => key)), repeated);
    link(inputs, referencesOf(call.inputs, ...call.providers.map(({ value }) => value)), repeated);
    if (!child) return [];
    inputs.requires.push(instances);
    const within = this.declare(child, { instances, inputs });
    const whole = addPart('stack');
    whole.requires = [inputs, ...within.filter((object) => !('callee' in object && object.callee.call.removal))];
    return within;
  }

  private resolve(from: StackObject, reference: Reference, named: Map<string, StackObject>, repeated = false): void {
    const found = namedBy(reference, STACK_ROOTS);
    if ('severity' in found) return void this.faults.push(found);
    const { name } = found;
    const target = named.get(name);
    if (target) return void from.requires.push(target);
    if (name === 'each.key' || name === 'each.value') {
      const detail = `${name} has a value only in the other arguments of a block that has "for_each".`;
      if (!repeated) this.faults.push(error('Reference to "each" in context without for_each', detail, reference));
    } else if (name !== 'terraform.applying' && !from.owner.stack.incomplete) {
      this.faults.push(undeclared(reference, name, named.keys()));
    }
  }

  private checkValidations({ name, validations }: Variable): void {
    for (const reference of referencesOf(...validations.flatMap((rule) => [rule.condition, rule.errorMessage]))) {
      const found = namedBy(reference, STACK_ROOTS);
      if ('name' in found && found.name === `var.${name}`) continue;
      const detail = `In a stack, a validation can refer only to its own variable, var.${name}.`;
      this.faults.push(error('Invalid reference in variable validation', detail, reference));
    }
  }
}

/** With no instance key. */
export function addressOf({ owner, name }: StackObject): string {
  return owner.path.length === 0 ? name : `${formatBlock(owner.path)}.${name}`;
}

function referencesOf(...expressions: (Expression | undefined)[]): Reference[] {
  return expressions.flatMap((expression) => (expression ? referencesIn(expression) : []));
}
