/** Module instances, and what has been worked out in each. */
import { getAttribute, isDiagnostic } from '../../language/expressions/access';
import { stepsAfter } from '../../language/expressions/references';
import type { Attribute, Reference, Step } from '../../language/syntax/ast';
import { isSymbolic, NULL, UNKNOWN, objectValue, tupleValue, type Value } from '../../language/values/value';
import type { InstanceKey, ModulePath } from '../addresses/addresses';
import type { ModuleCall, Output, Resource, Variable } from '../config/module';
import type { ModuleNode } from './configuration';
import { derivedTerm } from './symbols';

export type RepetitionKind = 'single' | 'count' | 'for_each' | 'enabled';

/** One instance of a repeated block. */
export interface Member {
  readonly key: InstanceKey;
  /** `count.index` or `each.key`. */
  readonly keyValue?: Value;
  readonly eachValue?: Value;
}

export interface Expansion {
  readonly kind: RepetitionKind;
  /** In order. */
  readonly members: readonly Member[];
  /** The argument's value if it is unknown. The only member is then a placeholder. */
  readonly undecided?: Value;
}

/** The instances of one resource or module call in one module instance. */
export class Instances<Item> {
  readonly items = new Map<InstanceKey, Item>();
  private whole: Value | undefined;
  private members: ReadonlyMap<InstanceKey, Member> | undefined;

  constructor(
    readonly expansion: Expansion,
    readonly address: string,
  ) {}

  member(key: InstanceKey): Member | undefined {
    this.members ??= new Map(this.expansion.members.map((member) => [member.key, member]));
    return this.members.get(key);
  }

  /**
   * What the first steps of a reference give. It is built on first use, by when every item must be final.
   * A placeholder's term covers only the attribute that is then read, so that a change of another is none to the reader.
   */
  valueFor(reference: Reference, stepsUsed: number, valueOf: (item: Item) => Value): Value {
    const { kind, undecided } = this.expansion;
    const name = undecided && attributeRead([...reference.steps.slice(stepsUsed), ...stepsAfter(reference)], kind);
    if (name === undefined) return (this.whole ??= this.combine(valueOf));
    return this.combine((item) => {
      const attribute = getAttribute(valueOf(item), name);
      return isDiagnostic(attribute) ? valueOf(item) : objectValue([[name, attribute]]);
    });
  }

  combine(valueOf: (item: Item) => Value): Value {
    const { kind, members, undecided } = this.expansion;
    const values = members.map(({ key }) => (this.items.has(key) ? valueOf(this.items.get(key)!) : UNKNOWN));
    if (undecided) return isSymbolic(undecided) ? derivedTerm(this.address, [undecided, ...values]) : UNKNOWN;
    if (kind === 'count') return tupleValue(values);
    if (kind === 'for_each') return objectValue(values.map((value, index) => [members[index]!.key as string, value]));
    return values[0] ?? NULL;
  }
}

/** The attribute that the steps read of one instance or of each: `[i].id`, `[*].id`. */
function attributeRead([first, second]: readonly Step[], kind: RepetitionKind): string | undefined {
  const isKeyed = first?.kind === 'key' || first?.kind === 'index';
  const step =
    kind === 'enabled'
      ? first
      : isKeyed
        ? second
        : kind === 'count' && first?.kind === 'splat'
          ? first.each[0]
          : undefined;
  return step?.kind === 'attribute' ? step.name : undefined;
}

export class ResourceInstances extends Instances<Value> {
  preventDestroy = false;
  /** Every instance has been dealt with. Before that, in an apply, only those that something has named are in `items`. */
  complete = false;
  /** Takes the place of the declared instances. A gap in a count is unknown. */
  existing: ReadonlyMap<InstanceKey, Value> | undefined;

  override combine(valueOf: (item: Value) => Value): Value {
    const { existing, expansion } = this;
    if (!existing || expansion.undecided) return super.combine(valueOf);
    const keys = [...existing.keys()];
    const valueAt = (key: InstanceKey): Value => valueOf(existing.get(key) ?? UNKNOWN);
    if (expansion.kind === 'for_each') {
      return objectValue(keys.filter((key) => typeof key === 'string').map((key) => [key, valueAt(key)]));
    }
    if (expansion.kind !== 'count') return super.combine(valueOf);
    const length = keys.reduce<number>((most, key) => (typeof key === 'number' ? Math.max(most, key + 1) : most), 0);
    return tupleValue(Array.from({ length }, (_, index) => valueAt(index)));
  }

  /** The resource as far as it is known yet. A provisioner sees its own instance as `self`. */
  valueSoFar(own?: { readonly key: InstanceKey; readonly self: Value }): Value {
    const partial = new Instances<Value>(this.expansion, this.address);
    for (const [key, item] of this.items) partial.items.set(key, item);
    if (own) partial.items.set(own.key, own.self);
    return partial.combine((item) => item);
  }
}

export class ModuleInstance {
  readonly path: ModulePath;
  /** The unknown repetitions that make this instance, or one around it, a placeholder. Outermost first. */
  readonly repetitions: readonly Value[];
  readonly values = new Map<Variable | Attribute | Output, Value>();
  /** Like `calls`, without those whose repetition failed. */
  readonly resources = new Map<Resource, ResourceInstances>();
  readonly calls = new Map<ModuleCall, Instances<ModuleInstance>>();
  /** Of a hollow module, which has no outputs to make its value from. */
  standIn: Value = UNKNOWN;

  constructor(
    readonly place: ModuleNode,
    readonly parent?: ModuleInstance,
    readonly member?: Member,
    undecided?: Value,
  ) {
    this.path = parent ? [...parent.path, { name: place.call!.name, key: member?.key }] : [];
    this.repetitions = withRepetition(parent?.repetitions ?? [], undecided);
  }

  /** The object of its outputs. */
  value(): Value {
    const { hollow, module } = this.place;
    if (hollow) return this.standIn;
    return objectValue(Array.from(module.outputs, ([name, output]) => [name, this.values.get(output) ?? UNKNOWN]));
  }
}

export function withRepetition(outer: readonly Value[], undecided: Value | undefined): readonly Value[] {
  return undecided ? [...outer, undecided] : outer;
}
