/** The grammar of type constraints, which are written as expressions but never evaluated. */
import { error, type Diagnostic } from '../diagnostics';
import { didYouMean } from '../suggestions';
import type { Call, Expression } from '../syntax/ast';
import { isIdentifier } from '../syntax/characters';
import { Mismatch, convert } from '../values/convert';
import { BOOL, DYNAMIC, NUMBER, STRING, objectType, tupleType, type Type } from '../values/types';
import type { Value } from '../values/value';

export interface TypeContext {
  readonly diagnostics: Diagnostic[];
  evaluateDefault(expression: Expression): Value;
  /** Gives a meaning to a constructor that the module language lacks. */
  readonly custom?: (call: Call) => Type | undefined;
}

const KEYWORDS = new Map<string, Type>([
  ['string', STRING],
  ['number', NUMBER],
  ['bool', BOOL],
  ['any', DYNAMIC],
]);
const CONSTRUCTORS = ['list', 'set', 'map', 'object', 'tuple'];

function invalid(context: TypeContext, detail: string, expression: Expression): Type {
  context.diagnostics.push(error('Invalid type specification', detail, expression));
  return DYNAMIC;
}

/** A part that is at fault reads as `any`. */
export function readTypeExpression(expression: Expression, context: TypeContext): Type {
  if (expression.kind === 'invalid') return DYNAMIC;
  if (expression.kind === 'call') return context.custom?.(expression) ?? readConstructor(expression, context);
  if (expression.kind !== 'reference' || expression.steps.length > 0) {
    return invalid(context, 'A type is a keyword such as string, or a constructor such as list(string).', expression);
  }
  const { root } = expression;
  const keyword = KEYWORDS.get(root);
  if (keyword) return keyword;
  if (CONSTRUCTORS.includes(root))
    return invalid(context, `"${root}" needs an argument that says what it holds.`, expression);
  return invalid(context, `"${root}" is not a type.${didYouMean(root, KEYWORDS.keys())}`, expression);
}

function readConstructor(call: Call, context: TypeContext): Type {
  const { name, args } = call;
  if (name === 'optional')
    return invalid(context, '"optional" can only wrap the type of an object\'s attribute.', call);
  if (KEYWORDS.has(name)) return invalid(context, `"${name}" takes no arguments.`, call);
  if (!CONSTRUCTORS.includes(name))
    return invalid(context, `"${name}" is not a type constructor.${didYouMean(name, CONSTRUCTORS)}`, call);
  const [argument] = args;
  if (!argument || args.length > 1)
    return invalid(context, `"${name}" takes one argument, which says what it holds.`, call);
  if (name === 'object') return readObject(argument, context);
  if (name !== 'tuple') return { kind: name as 'list' | 'set' | 'map', element: readTypeExpression(argument, context) };
  if (argument.kind !== 'tuple')
    return invalid(context, 'A tuple type lists its elements: tuple([string, number]).', argument);
  return tupleType(argument.items.map((item) => readTypeExpression(item, context)));
}

function readObject(argument: Expression, context: TypeContext): Type {
  if (argument.kind !== 'object')
    return invalid(context, 'An object type lists its attributes: object({ name = string }).', argument);
  const attributes = new Map<string, Type>();
  const optional = new Map<string, Value | undefined>();
  for (const { key, value } of argument.items) {
    const name = key.kind === 'literal' && key.value.kind === 'string' ? key.value.value : '';
    if (!isIdentifier(name) || key.file.text[key.start] === '"') {
      invalid(context, 'The keys of an object type are plain names, without quotes.', key);
    } else if (attributes.has(name)) {
      invalid(context, `This object type already has an attribute named "${name}".`, key);
    } else if (value.kind === 'call' && value.name === 'optional') {
      const { type, fallback } = readOptional(value, context);
      attributes.set(name, type);
      optional.set(name, fallback);
    } else {
      attributes.set(name, readTypeExpression(value, context));
    }
  }
  return objectType(attributes, optional);
}

function readOptional(call: Call, context: TypeContext): { type: Type; fallback?: Value } {
  const [wrapped, given, extra] = call.args;
  if (!wrapped || extra)
    return { type: invalid(context, '"optional" takes a type and, if you wish, a default value.', call) };
  const type = readTypeExpression(wrapped, context);
  if (!given) return { type };
  const fallback = convert(context.evaluateDefault(given), type);
  if (!(fallback instanceof Mismatch)) return { type, fallback };
  const detail = `This default does not fit the attribute's type: ${fallback.message}.`;
  context.diagnostics.push(error('Invalid default value for optional attribute', detail, given));
  return { type };
}
