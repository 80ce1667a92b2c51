/** Addresses of components and embedded stacks: `stack.edge["eu"].component.cache`. */
import type { Expression } from '../../language/syntax/ast';
import { parseExpression } from '../../language/syntax/parse';
import { keyOf, literalText, nameOf, pathOf } from '../../language/syntax/static-forms';
import { formatKey, type InstanceKey } from '../addresses/addresses';

export interface CallName {
  readonly kind: 'component' | 'stack';
  readonly name: string;
}

/** An instance, from the root stack down. Only its last step can be a component. */
export type StackPath = readonly (CallName & { readonly key: InstanceKey })[];

/** A path as a `removed` block writes it. */
export type WrittenPath = readonly (CallName & { readonly key: Expression | undefined })[];

export function formatCall({ kind, name }: CallName): string {
  return `${kind}.${name}`;
}

export function formatStackPath(path: StackPath): string {
  return path.map((step) => formatCall(step) + formatKey(step.key)).join('.');
}

/** The address of the block, with no instance key at any level. */
export function formatBlock(path: readonly CallName[]): string {
  return path.map(formatCall).join('.');
}

/** Puts a stack instance's address, if it has one, before a local one. */
export function inStack(path: StackPath, local: string): string {
  return path.length === 0 ? local : `${formatStackPath(path)}.${local}`;
}

/** `undefined` if the expression is not such a path. */
export function readWrittenPath(expression: Expression): WrittenPath | undefined {
  const written = pathOf(expression);
  if (!written) return undefined;
  const steps = [...written.steps];
  const path: WrittenPath[number][] = [];
  for (let kind: string | undefined = written.root; kind === 'stack' || kind === 'component';) {
    const name = nameOf(steps.shift());
    if (name === undefined) return undefined;
    const key = keyOf(steps[0]);
    if (key) steps.shift();
    path.push({ kind, name, key });
    if (steps.length === 0) return path;
    kind = kind === 'stack' ? nameOf(steps.shift()) : undefined;
  }
  return undefined;
}

/** The reverse of `formatStackPath`, for a component instance. */
export function parseComponentAddress(text: string): StackPath | undefined {
  const written = readWrittenPath(parseExpression({ name: '<address>', text }).expression);
  const path = written?.map((step) => ({ ...step, key: step.key && literalText(step.key) }));
  return path?.at(-1)?.kind === 'component' && formatStackPath(path) === text ? path : undefined;
}
