/** What the first names of a reference in a stack's files stand for. */
import { error, type Diagnostic } from '../../../language/diagnostics';
import { didYouMean } from '../../../language/suggestions';
import type { Reference } from '../../../language/syntax/ast';
import { nameOf } from '../../../language/syntax/static-forms';

export interface Named {
  /** Such as `var.region` or `provider.aws.main`. */
  readonly name: string;
  readonly stepsUsed: number;
}

/** The words that a reference may begin with, each with the number of names that must follow it. */
type Roots = ReadonlyMap<string, number>;

export const STACK_ROOTS: Roots = new Map(
  Object.entries({ var: 1, local: 1, component: 1, stack: 1, provider: 2, each: 1, terraform: 1 }),
);
export const DEPLOYMENT_ROOTS: Roots = new Map(
  Object.entries({ local: 1, identity_token: 1, store: 2, upstream_input: 1 }),
);

export function namedBy(reference: Reference, roots: Roots): Named | Diagnostic {
  const { root, steps } = reference;
  const stepsUsed = roots.get(root);
  if (stepsUsed === undefined) {
    const detail = `A reference here begins with one of: ${[...roots.keys()].join(', ')}.${didYouMean(root, roots.keys())}`;
    return error('Reference to unknown symbol', detail, reference);
  }
  const names = steps.slice(0, stepsUsed).flatMap((step) => nameOf(step) ?? []);
  if (names.length === stepsUsed) return { name: [root, ...names].join('.'), stepsUsed };
  const needed = stepsUsed === 1 ? 'a name' : 'a type and a name';
  return error('Invalid reference', `"${root}" must be followed by ${needed}, joined by dots.`, reference);
}

export function undeclared(reference: Reference, name: string, declared: Iterable<string>): Diagnostic {
  const kind = reference.root === 'var' ? 'input variable' : reference.root;
  return error(`Reference to undeclared ${kind}`, `There is no ${name} here.${didYouMean(name, declared)}`, reference);
}
