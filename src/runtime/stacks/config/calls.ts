/** The `component`, `stack` and `removed` blocks. */
import { error, warning, type Diagnostic } from '../../../language/diagnostics';
import { referencesIn } from '../../../language/expressions/references';
import type { Expression, Reference } from '../../../language/syntax/ast';
import { readBody } from '../../../language/syntax/body';
import { bodySchema, type AnyBlock, type Content } from '../../../language/syntax/body-schema';
import { literalText, rejectForm, unquote, unquoteJson } from '../../../language/syntax/static-forms';
import { argument, constantBool, constantString, requiredArgument } from '../../config/constants';
import { declarationOf, nameLabel, singleBlock } from '../../config/declarations';
import { decodeDependsOn } from '../../config/meta-arguments';
import { decodeProviderReference } from '../../config/provider-names';
import { parseModuleSource } from '../../sources/module-source';
import { readWrittenPath } from '../addresses';
import type { Call } from './stack';

const verbatim = ['source', 'version', 'depends_on', 'from'];
const SHARED = ['version', 'for_each', 'inputs'];
const CALLS = {
  component: bodySchema({ required: ['source'], optional: [...SHARED, 'providers', 'depends_on'], verbatim }),
  stack: bodySchema({ required: ['source'], optional: [...SHARED, 'depends_on'], verbatim }),
};
const REMOVED = bodySchema({
  required: ['from', 'source'],
  optional: [...SHARED, 'providers'],
  blocks: { lifecycle: [] },
  verbatim,
});
const LIFECYCLE = bodySchema({ optional: ['destroy'] });

/** A registry names a stack `[HOST/]NAMESPACE/NAME`, one part shorter than a module. */
export function isRegistryStack(source: string): boolean {
  return (
    /^([\w-]+(\.[\w-]+)+(:\d+)?\/)?\w[\w-]*\/\w[\w-]*$/.test(source) && parseModuleSource(source).kind === 'invalid'
  );
}

export function decodeCall(block: AnyBlock, diagnostics: Diagnostic[]): Call {
  const kind = block.type as keyof typeof CALLS;
  const name = nameLabel(block, 0, `Invalid ${kind} name`, diagnostics);
  const shared = decodeShared(block, readBody(block.body, CALLS[kind], diagnostics), diagnostics);
  return { ...shared, target: [{ kind, name, key: undefined }], removal: undefined };
}

export function decodeRemoved(block: AnyBlock, diagnostics: Diagnostic[]): Call | undefined {
  const content = readBody(block.body, REMOVED, diagnostics);
  const shared = decodeShared(block, content, diagnostics);
  const from = unquoteJson(requiredArgument(content, 'from', block), diagnostics);
  const target = readWrittenPath(from);
  if (!target) return rejectForm(from, 'An address such as component.db or stack.edge["eu"] is needed.', diagnostics);

  const { kind } = target.at(-1)!;
  const stray = content.attributes.get(kind === 'stack' ? 'providers' : 'inputs');
  if (stray) diagnostics.push(error('Unsupported argument', `A removed ${kind} takes no "${stray.name}".`, stray));
  if (shared.forEach && !referencesIn(from).some(({ root }) => root === 'each')) {
    diagnostics.push(error('Invalid removed block', 'With "for_each", "from" must use each.key or each.value.', from));
  }
  const lifecycle = singleBlock(content.blocks, 'lifecycle', diagnostics);
  const destroy = lifecycle && argument(readBody(lifecycle.body, LIFECYCLE, diagnostics), 'destroy');
  return { ...shared, target, removal: constantBool(destroy, diagnostics) === false ? 'forget' : 'destroy' };
}

function decodeShared(block: AnyBlock, content: Content, diagnostics: Diagnostic[]): Omit<Call, 'target' | 'removal'> {
  const source = constantString(argument(content, 'source'), diagnostics) ?? '';
  const sourceRange = requiredArgument(content, 'source', block);
  if (
    !content.attributes.has('version') &&
    (parseModuleSource(source).kind === 'registry' || (block.type === 'stack' && isRegistryStack(source)))
  ) {
    diagnostics.push(error('Missing required argument', 'A source in a registry needs a "version".', sourceRange));
  }
  return {
    ...declarationOf(block),
    source,
    sourceRange,
    version: constantString(argument(content, 'version'), diagnostics),
    forEach: argument(content, 'for_each'),
    inputs: argument(content, 'inputs'),
    providers: decodeProviders(argument(content, 'providers'), diagnostics),
    dependsOn: decodeDependsOn(content, diagnostics).filter((reference) => checkDependency(reference, diagnostics)),
  };
}

function decodeProviders(map: Expression | undefined, diagnostics: Diagnostic[]): Call['providers'] {
  if (!map) return [];
  if (map.kind !== 'object') {
    return rejectForm(map, 'A map written out is needed, such as { aws = provider.aws.main }.', diagnostics) ?? [];
  }
  return map.items.flatMap(({ key, value }) => {
    const slot = decodeProviderReference(literalText(key) === undefined ? key : unquote(key, diagnostics), diagnostics);
    return slot ? { slot, value } : [];
  });
}

function checkDependency(reference: Reference, diagnostics: Diagnostic[]): boolean {
  if (reference.root !== 'component' && reference.root !== 'stack') {
    diagnostics.push(error('Invalid depends_on target', 'It can name only components and stacks.', reference));
    return false;
  }
  if (reference.steps.length > 1) {
    const detail = 'A dependency is on the whole block, so what follows its name is ignored.';
    diagnostics.push(warning('Non-valid depends_on target', detail, reference));
  }
  return true;
}
