/** The syntax tree: readonly plain data. Each node is also its own source range. */
import type { SourceRange } from '../source';
import type { Value } from '../values/value';

export interface Literal extends SourceRange {
  readonly kind: 'literal';
  readonly value: Value;
}

/** `.name`, or an index by a literal: `[0]`, `["a"]`, `.0`. */
export type StaticStep =
  | (SourceRange & { readonly kind: 'attribute'; readonly name: string })
  | (SourceRange & { readonly kind: 'key'; readonly key: Value });

export type Step =
  | StaticStep
  | (SourceRange & { readonly kind: 'index'; readonly key: Expression })
  /** `[*]` or `.*`, with the steps that it applies to each element. */
  | (SourceRange & { readonly kind: 'splat'; readonly each: readonly Step[] });

/** A name and the static steps after it: `var.x`, `aws_instance.web[0].id`, or a bare keyword such as `string`. */
export interface Reference extends SourceRange {
  readonly kind: 'reference';
  readonly root: string;
  readonly steps: readonly StaticStep[];
}

/** Steps from any other expression, or from a reference once a step is not static. */
export interface Access extends SourceRange {
  readonly kind: 'access';
  readonly source: Expression;
  readonly steps: readonly Step[];
}

/** Joins its parts as text. A string with no interpolation or directive is a `Literal` instead. */
export interface Template extends SourceRange {
  readonly kind: 'template';
  readonly parts: readonly Expression[];
}

/** Parentheses, or a template that is one interpolation alone: both give the inner value unchanged. */
export interface Group extends SourceRange {
  readonly kind: 'group';
  readonly inner: Expression;
}

/** A `%{ for }` directive: joins the elements of its loop as text. `%{ if }` is a `Conditional`. */
export interface TemplateLoop extends SourceRange {
  readonly kind: 'template-loop';
  readonly loop: For;
}

export interface TupleConstructor extends SourceRange {
  readonly kind: 'tuple';
  readonly items: readonly Expression[];
}

export interface ObjectConstructor extends SourceRange {
  readonly kind: 'object';
  /** A bare name as a key is a string `Literal`. A dotted one, `aws.west`, stays a `Reference`. */
  readonly items: readonly { readonly key: Expression; readonly value: Expression }[];
}

export interface Call extends SourceRange {
  readonly kind: 'call';
  /** With its namespace: `provider::aws::arn_parse`. */
  readonly name: string;
  readonly args: readonly Expression[];
  /** Whether `...` follows the last argument. */
  readonly expandsLast: boolean;
}

export interface Unary extends SourceRange {
  readonly kind: 'unary';
  readonly operator: '!' | '-';
  readonly operand: Expression;
}

export type BinaryOperator = '||' | '&&' | '==' | '!=' | '<' | '<=' | '>' | '>=' | '+' | '-' | '*' | '/' | '%';

export interface Binary extends SourceRange {
  readonly kind: 'binary';
  readonly operator: BinaryOperator;
  readonly left: Expression;
  readonly right: Expression;
}

export interface Conditional extends SourceRange {
  readonly kind: 'conditional';
  readonly condition: Expression;
  readonly whenTrue: Expression;
  readonly whenFalse: Expression;
}

export interface For extends SourceRange {
  readonly kind: 'for';
  readonly keyName: string | undefined;
  readonly valueName: string;
  readonly collection: Expression;
  /** Present when the result is an object. */
  readonly key: Expression | undefined;
  readonly value: Expression;
  readonly condition: Expression | undefined;
  readonly grouped: boolean;
}

/** Stands where a syntax error has been reported. It evaluates to an unknown, without another diagnostic. */
export interface Invalid extends SourceRange {
  readonly kind: 'invalid';
}

export type Expression =
  | Literal
  | Reference
  | Access
  | Template
  | Group
  | TemplateLoop
  | TupleConstructor
  | ObjectConstructor
  | Call
  | Unary
  | Binary
  | Conditional
  | For
  | Invalid;

/** Spans `name = expression`. */
export interface Attribute extends SourceRange {
  readonly name: string;
  readonly expression: Expression;
}

export interface Label extends SourceRange {
  readonly text: string;
}

/** Spans the whole block, to its closing brace. */
export interface Block extends SourceRange {
  readonly type: string;
  readonly labels: readonly Label[];
  /** The type and labels. */
  readonly header: SourceRange;
  readonly body: Body;
}

/** In source order. No two attributes have the same name. */
export interface Body extends SourceRange {
  readonly attributes: readonly Attribute[];
  readonly blocks: readonly Block[];
}
