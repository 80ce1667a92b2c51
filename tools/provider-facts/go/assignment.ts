import { evaluate, evaluateAll, evaluateWithOk } from './expressions';
import type { Scope } from './scope';
import { child, childrenIn, listIn, type Node } from './syntax';
import { ownerOf, zeroValue } from './types';
import { External, GoMap, Slice, Struct, Tuple, UNKNOWN, copyOf, isOpaque, type Value } from './values';

/** The values for `count` targets. */
export function valuesFor(count: number, sources: readonly Node[], scope: Scope): readonly Value[] {
  if (count === 1 || sources.length > 1) return evaluateAll(sources, scope);
  const value = evaluateWithOk(sources[0]!, scope);
  return value instanceof Tuple ? value.items : [value, ...Array<Value>(count - 1).fill(UNKNOWN)];
}

/** The values of the names in a `var` or `const` specification. */
export function specifiedValues(specification: Node, scope: Scope): readonly Value[] {
  const [names, sources, type] = [
    childrenIn(specification, 'name'),
    listIn(specification, 'value'),
    child(specification, 'type'),
  ];
  if (sources.length > 0) return valuesFor(names.length, sources, scope);
  if (!type) return names.map(() => UNKNOWN);
  return names.map(() => (type.type === 'pointer_type' ? null : zeroValue(evaluate(type, scope), scope.program.doubt)));
}

export function assign(target: Node, value: Value, scope: Scope): void {
  if (target.type === 'identifier') {
    const variable = scope.local(target.text) ?? scope.program.variable(target.text, scope.file);
    if (variable) variable.value = scope.assigned(variable, variable.value, value);
    return;
  }
  const operand = child(target, 'operand');
  const container = operand && evaluate(operand, scope);
  if (target.type === 'index_expression') {
    assignElement(container, evaluate(child(target, 'index')!, scope), value, scope);
  } else if (target.type === 'selector_expression') {
    assignField(container ?? materialize(operand!, scope), child(target, 'field')!.text, value, scope);
  } else if (container instanceof Struct && value instanceof Struct) {
    for (const name of new Set([...container.fields.keys(), ...value.fields.keys()])) {
      assignField(container, name, value.get(name), scope);
    }
  } else if (operand) {
    assign(operand, value, scope);
  }
}

/** The zero value of a library's type turns out to be a struct when one of its fields is set. */
function materialize(place: Node, scope: Scope): Struct {
  const struct = new Struct(new External('struct'), new Map(), scope.program.doubt);
  struct.shared = true;
  assign(place, struct, scope);
  return struct;
}

function assignField(struct: Value, name: string, value: Value, scope: Scope): void {
  const owner = struct instanceof Struct ? ownerOf(struct, name, scope.program) : undefined;
  if (owner instanceof Struct) owner.fields.set(name, scope.assigned(owner, owner.get(name), value));
}

function assignElement(container: Value, key: Value, value: Value, scope: Scope): void {
  const { doubt } = scope.program;
  if (container instanceof Slice && typeof key === 'number') container.items[key] = doubt > 0 ? UNKNOWN : value;
  if (!(container instanceof GoMap)) return;
  if (isOpaque(key) || doubt > container.doubt) container.inexact = true;
  if (isOpaque(key)) return;
  const { entries } = container;
  entries.set(key, entries.has(key) ? scope.assigned(container, entries.get(key), value) : copyOf(value, doubt));
}
