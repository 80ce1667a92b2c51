/** Holds the names in a module against the tables of facts: types, arguments, blocks and the attributes that are read. */
import type { Diagnostic } from '../../../language/diagnostics';
import { callsIn, referencesIn, stepsAfter } from '../../../language/expressions/references';
import type { SourceRange } from '../../../language/source';
import type { Expression, Reference, Step } from '../../../language/syntax/ast';
import { readSchemaless } from '../../../language/syntax/body';
import type { AnyBody } from '../../../language/syntax/body-schema';
import { formatResourceName, type ResourceMode } from '../../../runtime/addresses/addresses';
import type { ProviderSource } from '../../../runtime/addresses/provider-address';
import type { Module, Resource } from '../../../runtime/config/module';
import { providerSourceOf } from '../../../runtime/config/provider-names';
import { referentOf } from '../../../runtime/eval/referents';
import type { BlockFacts, TypeFacts } from '../../../runtime/providers/facts/model';
import { memberFacts } from '../provider/members';
import type { ProviderVersions } from '../provider/versions';
import { Faults } from './faults';

const TYPE_FAULTS: Readonly<Record<ResourceMode, readonly [title: string, noun: string]>> = {
  managed: ['Invalid resource type', 'resource type'],
  data: ['Invalid data source', 'data source'],
  ephemeral: ['Invalid ephemeral resource', 'ephemeral resource type'],
};

interface Known {
  readonly facts: TypeFacts;
  readonly faults: Faults;
}

/** `isChecked` leaves out the providers whose own schema the evaluator has. */
export function checkNames(
  module: Module,
  versions: ProviderVersions,
  isChecked: (source: ProviderSource) => boolean,
): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  const known = new Map<string, Known>();
  for (const [address, resource] of module.resources) {
    const source = providerSourceOf(module, resource.provider.name);
    const table = isChecked(source) ? versions.table(source) : undefined;
    if (!table) continue;
    const { mode, type, typeRange } = resource;
    const facts = table.types[mode].get(type);
    const faults = new Faults(table, source, versions, facts?.readWhole ?? table.listsAllTypes, address);
    if (facts) {
      known.set(address, { facts, faults });
      diagnostics.push(...checkBody(resource.body, resource.range, facts.block, type, faults));
    } else {
      const [title, noun] = TYPE_FAULTS[mode];
      diagnostics.push(
        ...faults.unknownName(
          title,
          `The provider has no ${noun} "${type}".`,
          type,
          table.types[mode].keys(),
          typeRange,
        ),
      );
    }
  }
  if (known.size === 0) return diagnostics;
  return [...diagnostics, ...expressionsOf(module).flatMap((expression) => checkReferences(expression, module, known))];
}

/** Objects may be written as blocks or as a value, since providers move between the two and JSON has only the one. */
function checkBody(body: AnyBody, header: SourceRange, block: BlockFacts, owner: string, faults: Faults): Diagnostic[] {
  const members = memberFacts(block);
  const { attributes, blocks } = readSchemaless(body, []);
  const nested = blocks.map(({ type, labels, body: inner, header: range }) => {
    if (type !== 'dynamic') return { name: type, inner, range };
    const content = readSchemaless(inner, []).blocks.find((each) => each.type === 'content');
    return { name: labels[0]?.text ?? type, inner: content?.body, range };
  });
  const written = new Set([...attributes.keys(), ...nested.map(({ name }) => name)]);
  const unwritten = (): string[] => [...members.keys()].filter((name) => !attributes.has(name));
  const diagnostics: Diagnostic[] = [];
  for (const [name, { file, start, end }] of attributes) {
    if (members.has(name)) continue;
    const range = { file, start, end: Math.min(end, start + name.length) };
    diagnostics.push(
      ...faults.unknownName('Unsupported argument', `${owner} has no argument "${name}".`, name, unwritten(), range),
    );
  }
  for (const { name, inner, range } of nested) {
    const member = members.get(name);
    const title = 'Unsupported block type';
    if (!member)
      diagnostics.push(...faults.unknownName(title, `${owner} has no block "${name}".`, name, unwritten(), range));
    else if (member.objects && inner)
      diagnostics.push(...checkBody(inner, range, member.objects.block, `${owner}.${name}`, faults));
    else if (member.type?.kind === 'map' || member.type?.kind === 'string')
      diagnostics.push(
        ...faults.other(title, `"${name}" is an argument of ${owner}. Set it with an equals sign.`, range),
      );
  }
  const hasStrays = [...written].some((name) => !members.has(name));
  return hasStrays ? diagnostics : [...diagnostics, ...checkRequired(written, header, block, owner, faults)];
}

function checkRequired(
  written: ReadonlySet<string>,
  header: SourceRange,
  block: BlockFacts,
  owner: string,
  faults: Faults,
): Diagnostic[] {
  const diagnostics: Diagnostic[] = [];
  for (const [name, { required, unresolvedDefault }] of block.attributes) {
    if (!required || unresolvedDefault || written.has(name)) continue;
    diagnostics.push(...faults.other('Missing required argument', `${owner} needs "${name}".`, header));
  }
  for (const [name, { minItems }] of block.blocks) {
    if (!minItems || written.has(name)) continue;
    diagnostics.push(...faults.other(`Insufficient ${name} blocks`, `${owner} needs a "${name}" block.`, header));
  }
  return diagnostics;
}

function expressionsOf({ locals, outputs, resources, moduleCalls, providers }: Module): Expression[] {
  const inputs = [...moduleCalls.values()].flatMap((call) => [...call.inputs.values()]);
  return [
    ...[...locals.values(), ...inputs].map(({ expression }) => expression),
    ...Array.from(outputs.values(), ({ value }) => value),
    ...[...resources.values(), ...moduleCalls.values()].flatMap(({ count, forEach }) => count ?? forEach ?? []),
    ...[...resources.values(), ...providers.values()].flatMap(({ body }) => expressionsIn(body)),
  ];
}

function expressionsIn(body: AnyBody): Expression[] {
  const { attributes, blocks } = readSchemaless(body, []);
  return [
    ...Array.from(attributes.values(), ({ expression }) => expression),
    ...blocks.flatMap((block) => expressionsIn(block.body)),
  ];
}

function checkReferences(expression: Expression, module: Module, known: ReadonlyMap<string, Known>): Diagnostic[] {
  return referencesIn(expression).flatMap((reference) => {
    const referent = referentOf(reference);
    const target = 'kind' in referent && referent.kind === 'resource' ? known.get(referent.name) : undefined;
    if (!target || !('kind' in referent)) return [];
    const resource = module.resources.get(referent.name)!;
    const step = attributeStep(reference, referent.stepsUsed, resource, expression);
    const members = memberFacts(target.facts.block);
    if (step?.kind !== 'attribute' || members.has(step.name)) return [];
    const fault = `${formatResourceName(resource)} has no attribute "${step.name}".`;
    return target.faults.unknownName('Unsupported attribute', fault, step.name, members.keys(), step);
  });
}

/** The step that is taken from one instance. `try` and `can` hide a fault only after a step that is not static. */
function attributeStep(
  reference: Reference,
  used: number,
  { count, forEach }: Resource,
  within: Expression,
): Step | undefined {
  const mayBeGuarded = callsIn(within).some(({ name }) => name === 'try' || name === 'can');
  const [first, second] = [...reference.steps.slice(used), ...(mayBeGuarded ? [] : stepsAfter(reference))];
  if (first?.kind === 'splat') return forEach ? undefined : first.each[0];
  if (!count && !forEach) return first;
  return first?.kind === 'attribute' ? undefined : second;
}
