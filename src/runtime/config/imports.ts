import { error, type Diagnostic } from '../../language/diagnostics';
import { describeLocation } from '../../language/source';
import type { Expression } from '../../language/syntax/ast';
import { readBody } from '../../language/syntax/body';
import { absenceRange } from '../../language/syntax/body-faults';
import { bodySchema, type AnyBlock } from '../../language/syntax/body-schema';
import { keyOf, nameOf, pathOf, rejectForm, unquoteJson, type NamePath } from '../../language/syntax/static-forms';
import { printValue } from '../../language/values/print';
import { formatResourceName } from '../addresses/addresses';
import { argument } from './constants';
import { declarationOf } from './declarations';
import type { Import, ImportTarget, Resource } from './module';
import { decodeProviderReference, providerKey } from './provider-names';

const IMPORT = bodySchema({
  required: ['to'],
  optional: ['id', 'identity', 'for_each', 'provider'],
  verbatim: ['to', 'provider'],
});

export function decodeImport(block: AnyBlock, diagnostics: Diagnostic[]): Import | undefined {
  const content = readBody(block.body, IMPORT, diagnostics);
  const [target, id, identity, forEach, written] = ['to', 'id', 'identity', 'for_each', 'provider'].map((name) =>
    argument(content, name),
  );
  const to = target && decodeTarget(unquoteJson(target, diagnostics), diagnostics);
  const provider = written && decodeProviderReference(written, diagnostics);
  if (!id === !identity) {
    const detail = 'An import block needs exactly one of "id" and "identity".';
    diagnostics.push(error('Invalid import block', detail, absenceRange(block.body)));
    return undefined;
  }
  return to && { ...declarationOf(block), to, id, identity, forEach, provider };
}

function decodeTarget(expression: Expression, diagnostics: Diagnostic[]): ImportTarget | undefined {
  const path = pathOf(expression);
  if (!path) return rejectForm(expression, 'The address of a resource is needed here, without quotes.', diagnostics);
  const parts = keyedNames(path) ?? [];
  const module: KeyedName[] = [];
  while (parts.length >= 2 && parts[0]!.name === 'module' && !parts[0]!.key) module.push(parts.splice(0, 2)[1]!);
  const [type, name] = parts;
  if (type && name && parts.length === 2 && !type.key && type.name !== 'data') {
    return {
      module,
      resource: { mode: 'managed', type: type.name, name: name.name },
      key: name.key,
      range: expression,
    };
  }
  const detail = 'Only an instance of a managed resource can be imported, such as module.app.aws_instance.web[0].';
  diagnostics.push(error('Invalid import address', detail, expression));
  return undefined;
}

interface KeyedName {
  readonly name: string;
  key: Expression | undefined;
}

/** `undefined` if the path is anything but names with at most one key each. */
function keyedNames({ root, steps }: NamePath): KeyedName[] | undefined {
  const parts: KeyedName[] = [{ name: root, key: undefined }];
  for (const step of steps) {
    const name = nameOf(step);
    const last = parts.at(-1)!;
    if (name !== undefined) parts.push({ name, key: undefined });
    else if (last.key || step.kind === 'splat') return undefined;
    else last.key = keyOf(step);
  }
  return parts;
}

/** Finds the faults that show only beside the module's other imports and its resources. */
export function checkImports(
  imports: readonly Import[],
  resources: ReadonlyMap<string, Resource>,
  diagnostics: Diagnostic[],
): void {
  const seen = new Map<string, Import>();
  for (const block of imports) {
    checkProvider(block, resources, diagnostics);
    const address = block.forEach ? undefined : literalAddress(block.to);
    if (address === undefined) continue;
    const earlier = seen.get(address);
    if (!earlier) seen.set(address, block);
    else {
      const detail = `It is already imported at ${describeLocation(earlier.range)}.`;
      diagnostics.push(error(`Duplicate import configuration for "${address}"`, detail, block.to.range));
    }
  }
}

/** `undefined` if a key has to be evaluated. */
function literalAddress({ module, resource, key }: ImportTarget): string | undefined {
  const parts = [
    ...module.map((step) => ({ ...step, name: `module.${step.name}` })),
    { name: formatResourceName(resource), key },
  ];
  if (parts.some((part) => part.key && part.key.kind !== 'literal')) return undefined;
  return parts
    .map((part) => part.name + (part.key?.kind === 'literal' ? `[${printValue(part.key.value)}]` : ''))
    .join('.');
}

function checkProvider(
  { to, provider }: Import,
  resources: ReadonlyMap<string, Resource>,
  diagnostics: Diagnostic[],
): void {
  if (!provider) return;
  const resource = resources.get(formatResourceName(to.resource));
  const agrees = !resource || (!resource.provider.implied && providerKey(resource.provider) === providerKey(provider));
  if (to.module.length === 0 && agrees) return;
  const detail =
    to.module.length > 0
      ? 'A resource in a module is imported through its own provider. Leave this argument out.'
      : 'The resource is imported through its own provider. Set the provider in its resource block.';
  diagnostics.push(error('Invalid import provider argument', detail, provider.range));
}
