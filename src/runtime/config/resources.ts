import type { Diagnostic } from '../../language/diagnostics';
import { splitBody } from '../../language/syntax/body';
import { bodySchema, type AnyBlock } from '../../language/syntax/body-schema';
import { formatResourceName, type ResourceMode, type ResourceName } from '../addresses/addresses';
import { declarationOf, labelOf, nameLabel, redeclared, singleBlock, type DeclarationKind } from './declarations';
import { decodeLifecycle } from './lifecycle';
import { decodeDependsOn, decodeRepetition, ownArguments, rejectReservedBlocks } from './meta-arguments';
import type { Resource } from './module';
import { providerOf } from './provider-names';
import { decodeProvisioning } from './provisioners';

const META_ARGUMENTS = {
  optional: ['count', 'for_each', 'provider', 'depends_on'],
  verbatim: ['provider', 'depends_on'],
  blocks: { lifecycle: [], locals: [], _: [] },
};
const UNMANAGED = bodySchema(META_ARGUMENTS);
const MANAGED = bodySchema({
  ...META_ARGUMENTS,
  blocks: { ...META_ARGUMENTS.blocks, connection: [], provisioner: ['type'] },
});

const WORDING = {
  managed: { block: 'resource', noun: 'resource', invalidType: 'Invalid resource type name' },
  data: { block: 'data', noun: 'data resource', invalidType: 'Invalid data source name' },
  ephemeral: { block: 'ephemeral', noun: 'ephemeral resource', invalidType: 'Invalid ephemeral resource type' },
} as const;

export const RESOURCES: DeclarationKind<Resource> = {
  blockTypes: ['resource', 'data', 'ephemeral'],
  key: (block) => formatResourceName(resourceNameOf(block)),
  decode: decodeResource,
  duplicateTitle: (block) => duplicateTitle(resourceNameOf(block)),
  missingBaseTitle: (block) => `Missing ${WORDING[modeOf(block)].noun} to override`,
};

function modeOf({ type }: AnyBlock): ResourceMode {
  return type === 'data' || type === 'ephemeral' ? type : 'managed';
}

function resourceNameOf(block: AnyBlock): ResourceName {
  return { mode: modeOf(block), type: labelOf(block, 0), name: labelOf(block, 1) };
}

function duplicateTitle({ mode, type }: ResourceName): string {
  return `Duplicate ${WORDING[mode].block} "${type}" configuration`;
}

export function duplicateResource(resource: Resource, earlier: Resource): Diagnostic {
  return redeclared(duplicateTitle(resource), formatResourceName(resource), resource, earlier);
}

export function decodeResource(block: AnyBlock, diagnostics: Diagnostic[]): Resource {
  const mode = modeOf(block);
  const type = nameLabel(block, 0, WORDING[mode].invalidType, diagnostics);
  const name = nameLabel(block, 1, `Invalid ${WORDING[mode].noun} name`, diagnostics);
  const content = splitBody(block.body, mode === 'managed' ? MANAGED : UNMANAGED, diagnostics);
  rejectReservedBlocks(content, ['locals'], block, diagnostics);
  const lifecycleBlock = singleBlock(content.blocks, 'lifecycle', diagnostics);
  const { lifecycle, enabled } = decodeLifecycle(lifecycleBlock, { mode, type, name }, diagnostics);
  return {
    mode,
    type,
    name,
    typeRange: block.labels[0]!,
    provider: providerOf(block, content, diagnostics),
    dependsOn: decodeDependsOn(content, diagnostics),
    lifecycle,
    body: ownArguments(content, diagnostics),
    check: undefined,
    ...declarationOf(block),
    ...decodeRepetition(content, enabled, diagnostics),
    ...decodeProvisioning(content.blocks, diagnostics),
  };
}
