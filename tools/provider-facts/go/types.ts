/** Go's types, as far as literals, method calls and type assertions need them. */
import { once, type Declaration } from './packages';
import type { Program, Scope } from './scope';
import { child, childrenIn, unquote, type Node } from './syntax';
import {
  External,
  Func,
  GoMap,
  GoType,
  Slice,
  Struct,
  Tuple,
  mock,
  Symbolic,
  UNKNOWN,
  isNil,
  isOpaque,
  type StructField,
  type TypeShape,
  type Unknown,
  type Value,
} from './values';

type Evaluate = (node: Node, scope: Scope) => Value;

/** The type that a type literal, such as `[]string` or `struct{…}`, stands for. */
export function literalType(node: Node, scope: Scope, evaluate: Evaluate): GoType {
  const later = (type: Node | undefined): (() => Value) => once(() => (type ? evaluate(type, scope) : UNKNOWN));
  const shape = (): TypeShape => {
    switch (node.type) {
      case 'map_type':
        return { kind: 'map', element: later(child(node, 'value')) };
      case 'struct_type':
        return { kind: 'struct', fields: node.children[0]!.children.flatMap((field) => structFields(field, later)) };
      case 'interface_type':
        return {
          kind: 'interface',
          methods: once(() =>
            node.children.flatMap((element) => {
              if (element.type === 'method_elem') return child(element, 'name')!.text;
              const embedded = shapeOf(evaluate(element, scope));
              return embedded.kind === 'interface' ? embedded.methods() : [];
            }),
          ),
        };
      default:
        return child(node, 'element')
          ? { kind: 'slice', element: later(child(node, 'element')), isArray: node.type === 'array_type' }
          : { kind: 'other' };
    }
  };
  return new GoType(once(shape));
}

function structFields(field: Node, later: (type: Node) => () => Value): StructField[] {
  const [type, tag, names] = [child(field, 'type'), child(field, 'tag'), childrenIn(field, 'name')];
  if (!type) return [];
  const common = { type: later(type), tag: tag ? unquote(tag.text) : '', pointer: type.type === 'pointer_type' };
  if (names.length === 0) return [{ ...common, name: bareName(type), embedded: true }];
  return names.map(({ text: name }) => ({ ...common, name, embedded: false }));
}

function bareName(type: Node): string {
  return type.text || bareName(child(type, 'name') ?? child(type, 'type') ?? type.children[0]!);
}

export function shapeOf(type: Value): TypeShape {
  return type instanceof GoType ? type.shape() : { kind: 'other' };
}

export function fieldsOf(type: Value): readonly StructField[] {
  const shape = shapeOf(type);
  return shape.kind === 'struct' ? shape.fields : [];
}

export function zeroValue(type: Value, doubt: number): Value {
  if (type instanceof External) return SYNC_TYPES[type.name]?.();
  const shape = shapeOf(type);
  if (shape.kind === 'slice' && shape.isArray) return new Slice([]);
  return shape.kind === 'struct' ? new Struct(type, new Map(), doubt) : undefined;
}

/** Providers cache parts of their schemas in these. The map may as well forget what it is given. */
const SYNC_TYPES: Readonly<Record<string, () => Struct>> = {
  'sync.Map': () =>
    mock({ Load: () => new Tuple([null, false]), LoadOrStore: ([, value]) => new Tuple([value, false]) }),
  'sync.Once': () => {
    let isDone = false;
    return mock({
      Do: ([action]) => {
        if (isDone) return;
        isDone = true;
        if (action instanceof Func) action.call([]);
      },
    });
  },
};

function declaredMethod(type: Value, name: string): Declaration | undefined {
  const declaration = type instanceof GoType ? type.declaration : undefined;
  return declaration?.file.package.methods.get(declaration.name)?.get(name);
}

function hasMember(type: Value, name: string): boolean {
  return (
    declaredMethod(type, name) !== undefined ||
    fieldsOf(type).some((field) => field.name === name || (field.embedded && hasMember(field.type(), name)))
  );
}

/** The struct that has `name` as its own: `struct` itself, or one that is embedded in it. */
export function ownerOf(struct: Struct, name: string, program: Program): Value {
  const fields = fieldsOf(struct.type);
  if (struct.fields.has(name) || declaredMethod(struct.type, name) || fields.some((field) => field.name === name))
    return struct;
  const embedded = fields.find((field) => field.embedded && hasMember(field.type(), name));
  if (!embedded) return struct;
  const inner = member(struct, embedded.name, program);
  return inner instanceof Struct ? ownerOf(inner, name, program) : UNKNOWN;
}

/** A field, or a method that is bound to its receiver. */
export function member(value: Value, name: string, program: Program): Value {
  const owner = value instanceof Struct ? ownerOf(value, name, program) : UNKNOWN;
  if (!(owner instanceof Struct)) return UNKNOWN;
  if (owner.fields.has(name)) return owner.get(name);
  if (owner.type === UNKNOWN) return UNKNOWN;
  const method = declaredMethod(owner.type, name);
  if (method) return program.method(method, owner);
  const field = fieldsOf(owner.type).find((each) => each.name === name);
  const zero = field && !field.pointer ? zeroValue(field.type(), owner.doubt) : undefined;
  if (zero) owner.fields.set(name, zero);
  return zero;
}

/** The answer of the assertion `value.(type)`. */
export function hasType(value: Value, type: Value): boolean | Unknown {
  if (isOpaque(value)) return value instanceof Symbolic || UNKNOWN;
  if (isNil(value)) return false;
  const shape = shapeOf(type);
  if (shape.kind === 'interface') {
    return shape.methods().every((name) => value instanceof Struct && hasMember(value.type, name));
  }
  if (value instanceof Slice || value instanceof GoMap)
    return shape.kind === (value instanceof Slice ? 'slice' : 'map');
  if (value instanceof Func || !(type instanceof External || type instanceof GoType)) return UNKNOWN;
  if (type instanceof GoType) {
    return value instanceof Struct && value.type instanceof GoType && value.type.declaration === type.declaration;
  }
  if (value instanceof Struct) return value.type === UNKNOWN ? UNKNOWN : value.externalType === type.name;
  if (typeof value === 'number') return /^(u?int|float)/.test(type.name);
  return type.name === (typeof value === 'string' ? 'string' : 'bool');
}
