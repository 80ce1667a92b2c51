import { error, type Diagnostic } from '../../language/diagnostics';
import { referencesIn } from '../../language/expressions/references';
import type { Reference } from '../../language/syntax/ast';
import { readSchemaless, splitBody } from '../../language/syntax/body';
import { bodySchema, type AnyBlock } from '../../language/syntax/body-schema';
import { keywordArgument } from './constants';
import { declarationOf, labelOf, singleBlock } from './declarations';
import { isInstanceKey } from './lifecycle';
import { ownArguments, rejectReservedBlocks } from './meta-arguments';
import type { OpenBlock, Provisioner } from './module';

const PROVISIONER = bodySchema({
  optional: ['when', 'on_failure'],
  verbatim: ['when', 'on_failure'],
  blocks: { connection: [], lifecycle: [], _: [] },
});

const RETIRED_TYPES = ['chef', 'habitat', 'puppet', 'salt-masterless'];

/** The `connection` and `provisioner` blocks among those of a resource or a `removed` block. */
export function decodeProvisioning(
  blocks: readonly AnyBlock[],
  diagnostics: Diagnostic[],
): { connection: OpenBlock | undefined; provisioners: Provisioner[] } {
  const connection = decodeConnection(blocks, diagnostics);
  const provisioners = blocks.flatMap((block) =>
    block.type === 'provisioner' ? (decodeProvisioner(block, diagnostics) ?? []) : [],
  );
  const onDestroy = provisioners.filter(({ when }) => when === 'destroy');
  const usedOnDestroy = new Set(onDestroy.flatMap((provisioner) => [provisioner, provisioner.connection, connection]));
  for (const block of usedOnDestroy) if (block) checkDestroyReferences(block, diagnostics);
  return { connection, provisioners };
}

function decodeConnection(blocks: readonly AnyBlock[], diagnostics: Diagnostic[]): OpenBlock | undefined {
  const block = singleBlock(blocks, 'connection', diagnostics);
  return block && { ...declarationOf(block), body: block.body };
}

function decodeProvisioner(block: AnyBlock, diagnostics: Diagnostic[]): Provisioner | undefined {
  const type = labelOf(block);
  if (RETIRED_TYPES.includes(type)) {
    const detail = 'Terraform 0.15 dropped it. Run the tool from a remote-exec provisioner instead.';
    diagnostics.push(error(`The "${type}" provisioner has been removed`, detail, block.labels[0]));
    return undefined;
  }
  const content = splitBody(block.body, PROVISIONER, diagnostics);
  rejectReservedBlocks(content, ['lifecycle'], block, diagnostics);
  return {
    ...declarationOf(block),
    type,
    when: keywordArgument(content, 'when', ['create', 'destroy'], diagnostics),
    onFailure: keywordArgument(content, 'on_failure', ['fail', 'continue'], diagnostics),
    connection: decodeConnection(content.blocks, diagnostics),
    body: ownArguments(content, diagnostics),
  };
}

function outlivesConfiguration(reference: Reference): boolean {
  return ['self', 'path', 'terraform', 'tofu'].includes(reference.root) || isInstanceKey(reference);
}

function checkDestroyReferences({ body }: OpenBlock, diagnostics: Diagnostic[]): void {
  for (const { expression } of readSchemaless(body, []).attributes.values()) {
    if (referencesIn(expression).every(outlivesConfiguration)) continue;
    const detail =
      'A destroy-time provisioner and its connection can use only self, count.index and each.key, since all else may be gone by then.';
    diagnostics.push(error('Invalid reference from destroy provisioner', detail, expression));
  }
}
