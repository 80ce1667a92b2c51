import type { Call, Expression, Reference, Step } from '../syntax/ast';

interface Analysis {
  readonly references: readonly Reference[];
  readonly calls: readonly Call[];
  readonly mayHideFaults?: boolean;
}

interface BoundNames {
  readonly names: readonly (string | undefined)[];
  readonly outer: BoundNames | undefined;
}

const NOTHING: Analysis = { references: [], calls: [] };
const followingSteps = new WeakMap<Reference, readonly Step[]>();
const analyses = new WeakMap<Expression, Analysis>();

/** The references that no `for` inside the expression binds, in source order. */
export function referencesIn(expression: Expression): readonly Reference[] {
  return analysisOf(expression).references;
}

export function callsIn(expression: Expression): readonly Call[] {
  return analysisOf(expression).calls;
}

/** Whether some values would leave a part of it unevaluated, or its faults unreported: a branch, a loop's body, a `try`. */
export function mayHideFaults(expression: Expression): boolean {
  return analysisOf(expression).mayHideFaults === true;
}

function hidesFaults(node: Expression): boolean {
  if (node.kind === 'binary') return node.operator === '&&' || node.operator === '||';
  if (node.kind === 'call') return /^(?:core::)?(?:try|can|templatefile|templatestring)$/.test(node.name);
  if (node.kind === 'access') return node.steps.some(({ kind }) => kind === 'splat');
  return node.kind === 'conditional' || node.kind === 'for';
}

/** For a reference that `referencesIn` gave: the steps after its own, from the first that is not static. */
export function stepsAfter(reference: Reference): readonly Step[] {
  return followingSteps.get(reference) ?? [];
}

function analysisOf(expression: Expression): Analysis {
  if (expression.kind === 'literal') return NOTHING;
  if (expression.kind === 'reference') return { references: [expression], calls: NOTHING.calls };
  let analysis = analyses.get(expression);
  if (!analysis) analyses.set(expression, (analysis = analyse(expression)));
  return analysis;
}

/** Works from a stack, since a long chain of operators is deeper than calls may go. */
function analyse(root: Expression): Analysis {
  const references: Reference[] = [];
  const calls: Call[] = [];
  let mayHideFaults = false;
  const pending = [root];
  const scopes: (BoundNames | undefined)[] = [undefined];
  for (let node; (node = pending.pop());) {
    const bound = scopes.pop();
    if (node.kind === 'reference' && !binds(bound, node.root)) references.push(node);
    if (node.kind === 'call') calls.push(node);
    mayHideFaults ||= hidesFaults(node);
    if (node.kind === 'access' && node.source.kind === 'reference') followingSteps.set(node.source, node.steps);
    const inner = node.kind === 'for' ? { names: [node.keyName, node.valueName], outer: bound } : bound;
    const children = childrenOf(node);
    for (let index = children.length - 1; index >= 0; index--) {
      pending.push(children[index]!);
      scopes.push(index === 0 ? bound : inner); // A loop's first child is its collection, which it does not bind.
    }
  }
  return { references, calls, mayHideFaults };
}

function binds(bound: BoundNames | undefined, name: string): boolean {
  return bound !== undefined && (bound.names.includes(name) || binds(bound.outer, name));
}

function isConvertCall({ name }: Call): boolean {
  return name === 'convert' || name === 'core::convert';
}

export function childrenOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case 'access':
      return [node.source, ...indexesIn(node.steps)];
    case 'template':
      return node.parts;
    case 'group':
      return [node.inner];
    case 'template-loop':
      return [node.loop];
    case 'tuple':
      return node.items;
    case 'object': {
      const children: Expression[] = [];
      for (const { key, value } of node.items) children.push(key, value);
      return children;
    }
    case 'call':
      return isConvertCall(node) ? node.args.slice(0, 1) : node.args; // Its second argument is a type.
    case 'unary':
      return [node.operand];
    case 'binary':
      return [node.left, node.right];
    case 'conditional':
      return [node.condition, node.whenTrue, node.whenFalse];
    case 'for':
      return [node.collection, node.key, node.value, node.condition].filter((child) => child !== undefined);
    default:
      return [];
  }
}

function indexesIn(steps: readonly Step[]): Expression[] {
  return steps.flatMap((step) =>
    step.kind === 'index' ? [step.key] : step.kind === 'splat' ? indexesIn(step.each) : [],
  );
}
