import { applyOperator, equal, not } from './operators';
import type { Scope } from './scope';
import { child, childrenIn, unquote, type Node } from './syntax';
import { fieldsOf, hasType, literalType, member, shapeOf, zeroValue } from './types';
import {
  External,
  Func,
  GoMap,
  GoType,
  Slice,
  Struct,
  Symbolic,
  Tuple,
  UNKNOWN,
  copyOf,
  first,
  isNewError,
  isNil,
  isOpaque,
  itemsOf,
  truth,
  type Value,
} from './values';

/** Fields of libraries' structs that no fact depends on, and that would cost most of the time. */
const IRRELEVANT_FIELD = /^(Description|MarkdownDescription|ValidateFunc|StateUpgraders|Importer|Identity)$/;

export function evaluate(node: Node, scope: Scope): Value {
  const part = (field: string): Value => evaluate(child(node, field)!, scope);
  switch (node.type) {
    case 'interpreted_string_literal':
    case 'raw_string_literal':
      return unquote(node.text);
    case 'int_literal':
    case 'float_literal':
      return Number(node.text.replaceAll('_', '').replace(/^0(?=\d+$)/, '0o'));
    case 'true':
    case 'false':
      return node.type === 'true';
    case 'nil':
      return null;
    case 'identifier':
    case 'type_identifier':
    case 'package_identifier':
    case 'iota':
      return scope.lookUp(node.text);
    case 'selector_expression':
      return select(child(node, 'operand')!, child(node, 'field')!.text, scope);
    case 'qualified_type':
      return select(child(node, 'package')!, child(node, 'name')!.text, scope);
    case 'composite_literal':
      return composite(part('type'), child(node, 'body')!, scope);
    case 'func_literal':
      return scope.program.closure(node, scope);
    case 'call_expression':
      return evaluateCall(node, scope);
    // The grammar cannot tell `f[T](x)` from a conversion.
    case 'type_conversion_expression':
      return call(part('type'), [part('operand')]);
    case 'generic_type':
      return instantiate(part('type'), evaluateAll(child(node, 'type_arguments')!.children, scope), scope);
    case 'type_instantiation_expression':
      return instantiate(part('type'), evaluateAll(node.children.slice(1), scope), scope);
    case 'index_expression':
    case 'type_assertion_expression':
      return first(evaluateWithOk(node, scope));
    case 'slice_expression':
      return slice(node, scope);
    case 'unary_expression':
      return unary(child(node, 'operator')!.text, part('operand'), scope);
    case 'binary_expression':
      return binary(node, scope);
    case 'pointer_type':
      return evaluate(node.children[0]!, scope);
    default:
      return node.type.endsWith('_type') ? literalType(node, scope, evaluate) : UNKNOWN;
  }
}

/** One call that has several results gives them all. */
export function evaluateAll(nodes: readonly Node[], scope: Scope): Value[] {
  const values = nodes.map((node) => evaluate(node, scope));
  return values.length === 1 && values[0] instanceof Tuple ? [...values[0].items] : values;
}

/** For the forms that can have a second result, as in `value, ok := m[key]`. */
export function evaluateWithOk(node: Node, scope: Scope): Value {
  if (node.type !== 'index_expression' && node.type !== 'type_assertion_expression') return evaluate(node, scope);
  const operand = evaluate(child(node, 'operand')!, scope);
  if (node.type === 'type_assertion_expression') {
    const ok = hasType(operand, evaluate(child(node, 'type')!, scope));
    // What is not a struct has lost its named type, so a failed match proves nothing about it.
    return new Tuple([ok === false && operand instanceof Struct && operand.externalType ? undefined : operand, ok]);
  }
  const key = evaluate(child(node, 'index')!, scope);
  if (operand instanceof Func || operand instanceof GoType || operand instanceof External) {
    return instantiate(operand, [key], scope);
  }
  if (isNil(operand)) return new Tuple([undefined, false]);
  if (operand instanceof Slice && typeof key === 'number' && !operand.inexact) return operand.items[key];
  if (!(operand instanceof GoMap)) return UNKNOWN;
  const differsFromAll =
    key instanceof Symbolic && [...operand.entries.keys()].every((each) => equal(key, each) === false);
  if (isOpaque(key) && !differsFromAll) return UNKNOWN;
  if (operand.entries.has(key)) return new Tuple([operand.entries.get(key), true]);
  return operand.inexact ? UNKNOWN : new Tuple([undefined, false]);
}

function select(operand: Node, name: string, scope: Scope): Value {
  const isName = operand.type.endsWith('identifier') && !scope.local(operand.text);
  const imported = isName ? scope.program.imported(operand.text, name, scope.file) : undefined;
  if (imported) return imported.value;
  const value = evaluate(operand, scope);
  if (value instanceof Struct || isOpaque(value)) return member(value, name, scope.program);
  // Only structs keep their type, so the method of any other value is found by its name alone.
  const methods = [...scope.file.package.methods.values()].flatMap((ofType) => ofType.get(name) ?? []);
  return methods.length === 1 ? scope.program.method(methods[0]!, value) : value === undefined ? undefined : UNKNOWN;
}

function instantiate(generic: Value, typeArgs: readonly Value[], scope: Scope): Value {
  if (generic instanceof Func) return new Func(generic.name, (args) => generic.call(args, typeArgs));
  if (generic instanceof GoType && generic.declaration) return scope.program.instantiate(generic.declaration, typeArgs);
  return generic instanceof External && !generic.args ? generic : UNKNOWN;
}

function composite(type: Value, body: Node, scope: Scope): Value {
  const shape = shapeOf(type);
  const { doubt } = scope.program;
  const item = (node: Node, itemType: () => Value): Value =>
    copyOf(node.type === 'literal_value' ? elided(itemType(), node, scope) : evaluate(node, scope), doubt);
  if (shape.kind === 'slice') return new Slice(body.children.map((node) => item(node, shape.element)));
  if (shape.kind === 'map') {
    const map = new GoMap(new Map(), doubt);
    for (const { children } of body.children) {
      const key = children.length === 2 ? evaluate(children[0]!, scope) : UNKNOWN;
      if (isOpaque(key)) map.inexact = true;
      else map.entries.set(key, item(children[1]!, shape.element));
    }
    return map;
  }
  if (shape.kind !== 'struct' && body.children.some((node) => node.type !== 'keyed_element')) {
    return new Slice(body.children.map((node) => item(node, () => UNKNOWN)));
  }
  const struct = new Struct(type, new Map(), doubt);
  for (const [index, node] of body.children.entries()) {
    const keyed = node.type === 'keyed_element';
    const name = keyed ? node.children[0]!.text : (fieldsOf(type)[index]?.name ?? '');
    const skipped = type instanceof External && IRRELEVANT_FIELD.test(name);
    struct.fields.set(name, skipped ? UNKNOWN : item(keyed ? node.children[1]! : node, () => UNKNOWN));
  }
  return struct;
}

/** A literal that leaves its type to the collection around it. In schemas, that is nearly always a pointer. */
function elided(type: Value, body: Node, scope: Scope): Value {
  return unary('&', composite(type, body, scope), scope);
}

function evaluateCall(node: Node, scope: Scope): Value {
  const [callee, argumentNodes] = [child(node, 'function')!, child(node, 'arguments')!.children];
  if (callee.text === 'make' || callee.text === 'new') return allocate(evaluateAll(argumentNodes, scope), scope);
  // Like `err != nil` below.
  if (child(callee, 'field')?.text === 'HasError') return false;
  let target = evaluate(callee, scope);
  const typeArguments = child(node, 'type_arguments');
  if (typeArguments) target = instantiate(target, evaluateAll(typeArguments.children, scope), scope);
  const result = call(target, evaluateArguments(argumentNodes, scope));
  for (const argument of argumentNodes) forgetIfFilledIn(argument, scope);
  return result;
}

/** An empty variable whose address was passed, as in `Decode(&model)`, may have been filled in by reflection. */
function forgetIfFilledIn(argument: Node, scope: Scope): void {
  const variable =
    child(argument, 'operator')?.text === '&' ? scope.local(child(argument, 'operand')!.text) : undefined;
  if (variable && (isNil(variable.value) || (variable.value instanceof Struct && variable.value.fields.size === 0))) {
    variable.value = UNKNOWN;
  }
}

function evaluateArguments(argumentNodes: readonly Node[], scope: Scope): Value[] {
  const last = argumentNodes.at(-1);
  if (last?.type !== 'variadic_argument') return evaluateAll(argumentNodes, scope);
  const spread = evaluate(last.children[0]!, scope);
  const isExact = isNil(spread) || (spread instanceof Slice && !spread.inexact);
  return [...evaluateAll(argumentNodes.slice(0, -1), scope), ...itemsOf(spread), ...(isExact ? [] : [UNKNOWN])];
}

/** `make(T, length)` and `new(T)`. */
function allocate([type, length]: readonly Value[], scope: Scope): Value {
  const { kind } = shapeOf(type);
  const { doubt } = scope.program;
  if (kind === 'map') return new GoMap(new Map(), doubt);
  if (kind === 'slice') return typeof length === 'number' ? new Slice(Array.from({ length })) : new Slice([], true);
  return type instanceof GoType ? unary('&', zeroValue(type, doubt), scope) : UNKNOWN;
}

export function call(target: Value, args: readonly Value[] = []): Value {
  if (target instanceof Func) return target.call(args);
  if (target instanceof GoType) return args[0];
  if (target instanceof External && !target.args) {
    const isConversion = !target.name.includes('.') || (args[0] instanceof Func && target.name.endsWith('Func'));
    return isConversion ? args[0] : new External(target.name, args);
  }
  // Code that could not be found may have added to a map of schemas.
  for (const arg of args) if (arg instanceof GoMap) arg.inexact = true;
  return UNKNOWN;
}

function slice(node: Node, scope: Scope): Value {
  const operand = evaluate(child(node, 'operand')!, scope);
  const [start, end] = ['start', 'end'].map((field) => evaluateAll(childrenIn(node, field), scope)[0]);
  if (!isBound(start) || !isBound(end)) return UNKNOWN;
  if (operand instanceof Slice) return new Slice(operand.items.slice(start, end), operand.inexact);
  return typeof operand === 'string' ? operand.slice(start, end) : UNKNOWN;
}

function isBound(value: Value): value is number | undefined {
  return value === undefined || typeof value === 'number';
}

function unary(operator: string, operand: Value, scope: Scope): Value {
  switch (operator) {
    case '&':
      if (operand instanceof Struct) operand.shared = true;
      return operand;
    case '*':
      return operand instanceof Struct
        ? new Struct(operand.type, new Map(operand.fields), scope.program.doubt)
        : operand;
    case '!':
      return not(operand);
    case '-':
      return applyOperator('-', 0, operand);
    default:
      return UNKNOWN;
  }
}

function binary(node: Node, scope: Scope): Value {
  const [leftNode, rightNode, operator] = [child(node, 'left')!, child(node, 'right')!, child(node, 'operator')!.text];
  const left = evaluate(leftNode, scope);
  if (operator !== '&&' && operator !== '||') {
    // The facts are about plans that succeed, so an error that cannot be worked out is taken to be nil.
    const isErrorCheck = rightNode.type === 'nil' && /^e$|err/i.test(leftNode.text) && isOpaque(left);
    if (isErrorCheck && !isNewError(left)) return operator === '==';
    return applyOperator(operator, left, evaluate(rightNode, scope));
  }
  const decisive = operator === '||';
  if (truth(left) === decisive) return decisive;
  const right = truth(evaluate(rightNode, scope));
  if (right === decisive) return decisive;
  return truth(left) === undefined || right === undefined ? UNKNOWN : !decisive;
}
