/**
 * What a part of a term depends on. A term's fingerprint changes with anything that went into it, which is right for
 * showing a change and too coarse for doubting a destroy: a new `optional()` default changes the fingerprint of all of
 * `var.disks`, although its keys and its other attributes stay as they were.
 */
import { hash } from 'node:crypto';
import { fingerprint, partsOf, type Origin, type Term } from '../../../language/values/term';
import { memberTypes, type Type } from '../../../language/values/types';
import { isMapping, isSequence, isWhollyKnown, type Value } from '../../../language/values/value';
import { eachValueDepth, isDerived, termOf } from './forms';

/** Selects the keys of a map, the length of a list, or the elements of a set. It ends a selection. */
export const KEYS = { keys: true } as const;

/** An attribute's name or a key, `KEYS`, or the element that the named loop has come to. */
export type Selector = string | typeof KEYS | { readonly loop: string };

type Selection = readonly Selector[];
type Loop = Extract<Term, { kind: 'for' }>;
type Binding = (selection: Selection) => string;

/** Terms share their parts, so following them all can take exponential time. Past this, values count as different. */
const MOST_STEPS = 20_000;

let unequal = 0;

/** Gives texts that are equal only for parts that are certain to be. They can spell out secrets: never show one. */
export class Meanings {
  private readonly known = new Map<Value, Map<string, string>>();

  private constructor(
    private readonly variable: (origin: Origin) => Binding | undefined,
    private readonly depth: number,
    private readonly budget: { steps: number },
  ) {}

  /** For the arguments of an instance, whose `each.value` is an element of one of its unknown `repetitions`. */
  static under(repetitions: readonly Value[]): Meanings {
    const eachValue = (origin: Origin): Binding | undefined => {
      const depth = eachValueDepth(origin) ?? Infinity;
      const collection = repetitions[depth];
      return (
        collection &&
        ((selection) =>
          Meanings.under(repetitions.slice(0, depth)).of(collection, [{ loop: `each ${depth}` }, ...selection]))
      );
    };
    return new Meanings(eachValue, 0, { steps: 0 });
  }

  of(value: Value, selection: Selection = []): string {
    if (selection.length === 0 && isWhollyKnown(value)) return fingerprint(value);
    const key = JSON.stringify(selection);
    const known = this.known.get(value) ?? new Map<string, string>();
    if (!known.has(key)) {
      const text = ++this.budget.steps > MOST_STEPS ? `?${unequal++}` : this.describe(value, selection);
      this.known.set(value, known.set(key, text.length > 100 ? hash('sha256', text, 'base64') : text));
    }
    return known.get(key)!;
  }

  /** Of a `for` term: the meanings inside its body, at the element that the loop `name` has come to. */
  inside({ collection, variables }: Loop, name = `for ${this.depth}`): Meanings {
    const [keyName, valueName] = variables.includes(', ') ? variables.split(', ') : [undefined, variables];
    const key: Binding = (selection) => name + JSON.stringify(selection);
    const element: Binding = (selection) => this.of(collection, [{ loop: name }, ...selection]);
    // The iterator of a dynamic block has the two as its attributes.
    const bindings = new Map([
      [keyName, key],
      [`${valueName}.key`, key],
      [valueName, element],
      [`${valueName}.value`, element],
    ]);
    return this.with((origin) => bindings.get(origin.address));
  }

  private with(variable: Meanings['variable']): Meanings {
    return new Meanings((origin) => variable(origin) ?? this.variable(origin), this.depth + 1, this.budget);
  }

  private describe(value: Value, selection: Selection): string {
    const [first, ...rest] = selection;
    const term = termOf(value);
    const isSet = value.type.kind === 'set' || (term?.kind === 'call' && term.name === 'toset');
    if (isSet && typeof first === 'object') return 'loop' in first ? first.loop + JSON.stringify(rest) : this.of(value);
    if (value.kind === 'unknown') {
      const configured = typeof first === 'string' ? value.members?.get(first) : undefined;
      if (configured) return this.of(configured, rest);
      if (!term) return `?${unequal++}`;
      return value.members ? fingerprint(value) + JSON.stringify(selection) : this.ofTerm(term, value.type, selection);
    }
    if (isSequence(value)) {
      // The keys are not positions if the sequence turns out to be converted to a set.
      const inner = first === KEYS ? [] : rest;
      if (typeof first !== 'string') return `[${value.items.map((item) => this.of(item, inner)).join()}]`;
    } else if (isMapping(value)) {
      if (first === KEYS) return JSON.stringify([...value.entries.keys()]);
      if (typeof first !== 'string') {
        const entries = Array.from(value.entries, ([key, entry]) => `${JSON.stringify(key)}:${this.of(entry, rest)}`);
        return `{${entries.join()}}`;
      }
      const entry = value.entries.get(first);
      if (entry || !value.rest) return entry ? this.of(entry, rest) : 'absent';
      return value.rest.key + JSON.stringify(selection);
    }
    return this.of(value) + JSON.stringify(selection);
  }

  private ofTerm(term: Term, type: Type, selection: Selection): string {
    const each = (values: readonly Value[], inner: Selection): string => values.map((v) => this.of(v, inner)).join();
    switch (term.kind) {
      case 'origin':
        return this.variable(term.origin)?.(selection) ?? term.key + JSON.stringify(selection);
      case 'member': {
        if (term.name.kind === 'string') return this.of(term.of, [term.name.value, ...selection]);
        const index = `[${this.of(term.name)}]`;
        return index + this.of(term.of, [{ loop: index }, ...selection]);
      }
      case 'qualified':
        return this.ofQualified(term, type, selection);
      case 'for':
        if (selection.length > 0 && typeof selection[0] === 'object') return this.ofLoop(term, selection);
        return `${this.ofLoop(term, [{ loop: `for ${this.depth}` }])}${this.ofLoop(term, [KEYS])}${JSON.stringify(selection)}`;
      case 'call':
      case 'operator': {
        const { name, operands } = term;
        if (name === '?:') return `(${this.of(operands[0]!)}?${each(operands.slice(1), selection)})`;
        if (name === 'merge') return `merge(${each(operands, selection)}|${each(operands, [KEYS])})`;
        const inner = name === 'length' || name === 'keys' ? [KEYS] : [];
        return `${name}(${each(operands, inner)})${JSON.stringify(selection)}`;
      }
      default:
        return `"${each(partsOf(term) as Value[], [])}"${JSON.stringify(selection)}`;
    }
  }

  /** `selection` starts with `KEYS` or with an element. */
  private ofLoop(loop: Loop, [first, ...rest]: Selection): string {
    const { collection, entryKey, entry, condition, grouped } = loop;
    const keyed = keepsKeys(loop);
    if (keyed && first !== KEYS) return this.inside(loop, (first as { loop: string }).loop).of(entry, rest);
    const body = this.inside(loop);
    const keys = this.of(collection, [KEYS]);
    if (keyed && !condition) return keys;
    const shape = `for(${keys}|${entryKey ? body.of(entryKey) : ''}|${condition ? body.of(condition) : ''}|${grouped})`;
    if (first === KEYS) return entryKey ? shape : shape + body.of(entry);
    return shape + JSON.stringify(first) + (grouped ? body.of(entry) + JSON.stringify(rest) : body.of(entry, rest));
  }

  private ofQualified(
    { of, operands }: Extract<Term, { kind: 'qualified' }>,
    type: Type,
    selection: Selection,
  ): string {
    const source = termOf(of);
    if (source?.kind === 'origin' && isDerived(source.origin)) {
      const isPlaceholder = operands.length === 2 && !source.origin.address.startsWith('(');
      if (isPlaceholder) return this.ofInstances(operands[0]!, operands[1]!, selection);
    }
    const relevant = withoutIdleDefaults(operands, type, selection).map((operand) => this.of(operand));
    if (relevant.length === 0) return this.of(of, selection);
    return `qualified(${this.of(of)}|${relevant.join()})${JSON.stringify(selection)}`;
  }

  /** Of all the instances of a placeholder, of which `item` stands for each. */
  private ofInstances(repetition: Value, item: Value, [first, ...rest]: Selection): string {
    const keys = this.of(repetition, [KEYS]);
    if (first === KEYS) return keys;
    const body = this.with((origin) =>
      eachValueDepth(origin) === undefined
        ? undefined
        : (selection) => this.of(repetition, [{ loop: 'instance' }, ...selection]) + this.variable(origin)?.(selection),
    );
    // With `enabled` there is no key, and the first step is an attribute's name.
    if (repetition.type.kind === 'bool') return keys + body.of(item, first === undefined ? [] : [first, ...rest]);
    return `instances(${keys}|${JSON.stringify(first)}|${body.of(item, rest)})`;
  }
}

/** Whether a `for` term makes a map that has each element under the key that it had. */
export function keepsKeys({ variables, entryKey, grouped }: Loop): boolean {
  const key = termOf(entryKey);
  return !grouped && key?.kind === 'origin' && variables.startsWith(`${key.origin.address}, `);
}

/** A conversion to `type` lists the name and value of each `optional()` default. Those outside the selection are dropped. */
function withoutIdleDefaults(operands: readonly Value[], type: Type, selection: Selection): readonly Value[] {
  if (operands.length % 2 === 1) return operands;
  const idle = attributeNames(type);
  let selected: Type | undefined = type;
  for (const selector of selection) {
    if (typeof selector === 'string') idle.delete(selector);
    if (selected?.kind === 'set' || selected?.kind === 'tuple') break;
    if (selector === KEYS) selected = undefined;
    else if (selected?.kind !== 'object') selected = selected && memberTypes(selected)[0];
    else if (typeof selector === 'string') selected = selected.attributes.get(selector);
    else break;
  }
  for (const name of selected ? attributeNames(selected) : []) idle.delete(name);
  return operands.filter((_, index) => {
    const name = operands[index - (index % 2)]!;
    return name.kind !== 'string' || !idle.has(name.value);
  });
}

function attributeNames(type: Type, names = new Set<string>()): Set<string> {
  if (type.kind === 'object') for (const name of type.attributes.keys()) names.add(name);
  for (const member of memberTypes(type)) attributeNames(member, names);
  return names;
}
