import { error, type Diagnostic } from '../../language/diagnostics';
import { readBody } from '../../language/syntax/body';
import { bodySchema, type AnyBlock } from '../../language/syntax/body-schema';
import { decodeRules } from './conditions';
import { declarationOf, labelOf, nameLabel, singleBlock, type DeclarationKind } from './declarations';
import type { Check, Resource } from './module';
import { decodeResource } from './resources';

const CHECK = bodySchema({ blocks: { data: ['type', 'name'], assert: [] } });

export const CHECKS: DeclarationKind<Check> = {
  blockTypes: ['check'],
  key: labelOf,
  decode: decodeCheck,
  duplicateTitle: (block) => `Duplicate check "${labelOf(block)}" configuration`,
  missingBaseTitle: () => undefined,
};

function decodeCheck(block: AnyBlock, diagnostics: Diagnostic[]): Check {
  const name = nameLabel(block, 0, 'Invalid check block name', diagnostics);
  const { blocks } = readBody(block.body, CHECK, diagnostics);
  if (!blocks.some(({ type }) => type === 'assert')) {
    diagnostics.push(error('Zero assert blocks', 'A check needs at least one assert block.', block.header));
  }
  const data = singleBlock(blocks, 'data', diagnostics, 'Multiple data resource blocks');
  return {
    ...declarationOf(block),
    name,
    data: data && decodeScopedData(data, name, diagnostics),
    assertions: decodeRules(blocks, 'assert', diagnostics),
  };
}

function decodeScopedData(block: AnyBlock, check: string, diagnostics: Diagnostic[]): Resource {
  const data = decodeResource(block, diagnostics);
  const repetition = data.count ?? data.forEach;
  if (repetition) {
    const title = `Invalid "${data.count ? 'count' : 'for_each'}" attribute`;
    diagnostics.push(error(title, 'A data source inside a check has exactly one instance.', repetition));
  }
  return { ...data, check, count: undefined, forEach: undefined };
}
