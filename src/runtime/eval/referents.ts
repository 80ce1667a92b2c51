/** What the first names of a reference stand for. */
import { error, type Diagnostic } from '../../language/diagnostics';
import type { Reference, StaticStep } from '../../language/syntax/ast';
import { formatResourceName, type InstanceKey, type ResourceMode } from '../addresses/addresses';

type NamedKind = 'var' | 'local' | 'module' | 'path' | 'terraform' | 'count' | 'each';

export interface Referent {
  readonly kind: NamedKind | 'self' | 'resource';
  /** The name after the kind. For a resource, its whole address within the module. */
  readonly name: string;
  readonly stepsUsed: number;
}

const NAMED_KINDS: ReadonlySet<string> = new Set(['var', 'local', 'module', 'path', 'terraform', 'count', 'each']);
const RESERVED: ReadonlySet<string> = new Set(['template', 'lazy', 'arg']);
const MODES: ReadonlyMap<string, ResourceMode> = new Map([
  ['resource', 'managed'],
  ['data', 'data'],
  ['ephemeral', 'ephemeral'],
]);

const referents = new WeakMap<Reference, Referent | Diagnostic>();

export function referentOf(reference: Reference): Referent | Diagnostic {
  let referent = referents.get(reference);
  if (!referent) referents.set(reference, (referent = classify(reference)));
  return referent;
}

function classify(reference: Reference): Referent | Diagnostic {
  const { root, steps } = reference;
  if (root === 'self') return { kind: 'self', name: '', stepsUsed: 0 };
  if (RESERVED.has(root)) {
    const detail = `"${root}" is kept for later use. For a resource of this type, write resource.${root}.NAME.`;
    return error('Reserved symbol name', detail, reference);
  }
  const first = attributeName(steps[0]);
  const mode = MODES.get(root);
  if (mode) {
    const name = attributeName(steps[1]);
    if (first === undefined || name === undefined) {
      return error('Invalid reference', `"${root}" must be followed by a type and a name, joined by dots.`, reference);
    }
    return { kind: 'resource', name: formatResourceName({ mode, type: first, name }), stepsUsed: 2 };
  }
  // OpenTofu's name for `terraform`.
  if (root === 'tofu' && (first === 'workspace' || first === 'applying'))
    return { kind: 'terraform', name: first, stepsUsed: 1 };
  if (NAMED_KINDS.has(root)) {
    if (first !== undefined) return { kind: root as NamedKind, name: first, stepsUsed: 1 };
    return error('Invalid reference', `"${root}" is not a value of its own. A dot and a name must follow.`, reference);
  }
  if (first !== undefined) return { kind: 'resource', name: `${root}.${first}`, stepsUsed: 1 };
  const detail = `"${root}" alone names nothing. A resource is TYPE.NAME, and a string needs quotes: "${root}".`;
  return error('Invalid reference', detail, reference);
}

export function attributeName(step: StaticStep | undefined): string | undefined {
  return step?.kind === 'attribute' ? step.name : undefined;
}

/** The instance key that a step such as `[0]` or `["a"]` names. */
export function literalKey(step: StaticStep | undefined): string | number | undefined {
  if (step?.kind !== 'key') return undefined;
  const { key } = step;
  return key.kind === 'string' ? key.value : key.kind === 'number' ? key.value.toInt() : undefined;
}

/** A reference to one output of one module instance, which needs nothing else of the module. */
export interface OutputSelection {
  readonly key: InstanceKey;
  readonly output: string;
  readonly stepsUsed: number;
}

/** For `module.a.x` and `module.a[0].x`; `undefined` if the reference takes a whole module or instance. */
export function selectedOutput({ steps: [, second, third] }: Reference): OutputSelection | undefined {
  if (second?.kind === 'attribute') return { key: undefined, output: second.name, stepsUsed: 2 };
  if (!second || third?.kind !== 'attribute') return undefined;
  const key = literalKey(second);
  return key === undefined ? undefined : { key, output: third.name, stepsUsed: 3 };
}
