/** The faults of a reference that show without evaluating it, so also in a branch or a module that is not used. */
import { error, locate, warning, withCode, type Diagnostic } from '../../language/diagnostics';
import { getAttribute, getElement, isDiagnostic } from '../../language/expressions/access';
import type { SourceRange } from '../../language/source';
import { didYouMean } from '../../language/suggestions';
import type { Reference } from '../../language/syntax/ast';
import { unknownValue, type Value } from '../../language/values/value';
import type { Module, Repetition, Resource } from '../config/module';
import { blockType, type BlockSchema } from '../providers/schema';
import { attributeName, type Referent } from './referents';

/** What can be referred to at one place in a module, beside the module's declarations. */
export interface Visibility {
  readonly repetition?: Pick<Repetition, 'count' | 'forEach'>;
  /** The resource that `self` is an instance of. */
  readonly self?: Resource;
  /** The name of the enclosing `check` block. */
  readonly check?: string;
  /** The reference is an address, as in `depends_on`, so it needs no instance key. */
  readonly asAddress?: boolean;
  /** It must name a whole object, and no attribute of one. */
  readonly whole?: boolean;
}

export interface ReferenceContext {
  readonly module: Module;
  readonly hasWorkspace: boolean;
  schemaOf(resource: Resource): BlockSchema | undefined;
}

export function checkReference(
  reference: Reference,
  referent: Referent,
  visibility: Visibility,
  context: ReferenceContext,
): Diagnostic | undefined {
  const { module } = context;
  const { repetition, self } = visibility;
  const { kind, name } = referent;
  if (visibility.whole && reference.steps.length > stepsOfObject(reference, referent)) {
    const detail = 'depends_on takes whole objects, such as a resource or a module, and not their attributes.';
    return error('Invalid depends_on reference', detail, reference);
  }
  switch (kind) {
    case 'var':
      return undeclared(reference, name, module.variables, 'input variable');
    case 'local':
      return undeclared(reference, name, module.locals, 'local value');
    case 'module':
      return undeclared(reference, name, module.moduleCalls, 'module') ?? outputByKey(reference);
    case 'resource':
      return checkResourceReference(reference, referent, visibility, context);
    case 'path':
      return unknownName(reference, name, ['module', 'root', 'cwd']);
    case 'terraform':
      if (name === 'workspace' && !context.hasWorkspace) {
        const detail = "A stack's component has no workspace. Use a variable that each deployment sets.";
        return error('Invalid reference to terraform.workspace', detail, reference);
      }
      return unknownName(reference, name, context.hasWorkspace ? ['workspace', 'applying'] : ['applying']);
    case 'count':
      if (repetition?.count) return unknownName(reference, name, ['index']);
      return error('Reference to "count" in non-counted context', needsArgument('count', 'count'), reference);
    case 'each':
      if (repetition?.forEach) return unknownName(reference, name, ['key', 'value']);
      return error('Reference to "each" in context without for_each', needsArgument('each', 'for_each'), reference);
    case 'self':
      if (self) return checkSteps(reference, 0, context.schemaOf(self));
      return error(
        'Invalid "self" reference',
        '"self" exists only in a provisioner, a connection or a postcondition.',
        reference,
      );
  }
}

/** How many steps lead to an instance of a resource, an output of a module, or a named value. */
function stepsOfObject({ steps }: Reference, { kind, stepsUsed }: Referent): number {
  if (kind !== 'resource' && kind !== 'module') return stepsUsed;
  return stepsUsed + (steps[stepsUsed]?.kind === 'key' ? 1 : 0) + (kind === 'module' ? 1 : 0);
}

function outputByKey(reference: Reference): Diagnostic | undefined {
  const [, instance, output] = reference.steps;
  if (instance?.kind !== 'key' || output?.kind !== 'key') return undefined;
  return error('Invalid reference', "An instance's output is read with a dot, not with brackets.", reference);
}

function needsArgument(symbol: string, argument: string): string {
  return `"${symbol}" exists only inside a block that sets "${argument}", and not in "${argument}" itself.`;
}

function undeclared(
  reference: Reference,
  name: string,
  declared: ReadonlyMap<string, unknown>,
  noun: string,
): Diagnostic | undefined {
  if (declared.has(name)) return undefined;
  const detail = `This module declares no ${noun} named "${name}".${didYouMean(name, declared.keys())}`;
  return withCode('undeclared-reference', error(`Reference to undeclared ${noun}`, detail, reference));
}

function unknownName(reference: Reference, name: string, names: readonly string[]): Diagnostic | undefined {
  if (names.includes(name)) return undefined;
  const { root } = reference;
  const choices = names.map((known) => `${root}.${known}`).join(', ');
  const detail = `There is no ${root}.${name} here, only ${choices}.${didYouMean(name, names)}`;
  return error(`Invalid "${root}" attribute`, detail, reference);
}

function checkResourceReference(
  reference: Reference,
  { name, stepsUsed }: Referent,
  { check, asAddress }: Visibility,
  context: ReferenceContext,
): Diagnostic | undefined {
  const resource = context.module.resources.get(name);
  if (!resource) return undeclaredResource(reference, name, context.module);
  if (resource.check !== undefined && resource.check !== check) {
    const detail = `${name} belongs to the check block "${resource.check}", and can be used only there.`;
    return error('Reference to scoped resource', detail, reference);
  }
  const next = reference.steps[stepsUsed];
  const repeatedBy = resource.count ? 'count' : resource.forEach ? 'for_each' : undefined;
  if (next?.kind === 'key' && !repeatedBy) {
    const detail = `${name} has neither "count" nor "for_each", so it takes no key in brackets.`;
    return error('Unexpected resource instance key', detail, reference);
  }
  if (next?.kind === 'attribute' && repeatedBy && !asAddress) {
    const example = `${name}[${resource.count ? '0' : '"KEY"'}].${next.name}`;
    const detail = `${name} has "${repeatedBy}" set, so choose one of its instances first, as in ${example}.`;
    return error('Missing resource instance key', detail, reference);
  }
  return checkSteps(reference, next?.kind === 'key' ? stepsUsed + 1 : stepsUsed, context.schemaOf(resource));
}

/** Follows the steps from `first` on through the schema's types. Not even `try` hides a fault that is found so. */
function checkSteps(reference: Reference, first: number, schema: BlockSchema | undefined): Diagnostic | undefined {
  const { steps } = reference;
  const finding = checkAttribute(attributeName(steps[first]), schema, reference);
  if (!schema || finding?.severity === 'error' || steps.length <= first + 1) return finding;
  let value: Value = unknownValue(blockType(schema));
  for (const step of steps.slice(first)) {
    const next: Value | Diagnostic =
      step.kind === 'attribute' ? getAttribute(value, step.name) : getElement(value, step.key);
    if (isDiagnostic(next)) return locate(next, step);
    value = next;
  }
  return finding;
}

function undeclaredResource(reference: Reference, name: string, { resources }: Module): Diagnostic {
  const inOtherMode = [`data.${name}`, `ephemeral.${name}`, name.replace(/^(data|ephemeral)\./, '')].find((other) =>
    resources.has(other),
  );
  const hint = inOtherMode ? ` Did you mean "${inOtherMode}"?` : didYouMean(name, resources.keys());
  return withCode(
    'undeclared-reference',
    error('Reference to undeclared resource', `This module does not declare ${name}.${hint}`, reference),
  );
}

/** An error if objects of the schema have no such attribute, and a warning if it is deprecated. */
export function checkAttribute(
  name: string | undefined,
  schema: BlockSchema | undefined,
  range: SourceRange,
): Diagnostic | undefined {
  if (name === undefined || !schema || schema.blocks.has(name)) return undefined;
  const attribute = schema.attributes.get(name);
  if (attribute?.deprecated) return warning('Deprecated attribute', `The provider has deprecated "${name}".`, range);
  if (attribute) return undefined;
  const hint = didYouMean(name, [...schema.attributes.keys(), ...schema.blocks.keys()]);
  return error(
    'Unsupported attribute',
    `This resource has no attribute or nested block named "${name}".${hint}`,
    range,
  );
}
