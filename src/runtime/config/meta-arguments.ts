/** The arguments and blocks that resources, actions, module calls and others have in common. */
import { error, type Diagnostic } from '../../language/diagnostics';
import { describeLocation } from '../../language/source';
import type { Attribute, Reference } from '../../language/syntax/ast';
import { overrideBody, readSchemaless, type SplitContent } from '../../language/syntax/body';
import { nameRange, typeRange } from '../../language/syntax/body-faults';
import type { AnyBlock, AnyBody, Content } from '../../language/syntax/body-schema';
import { listItems } from '../../language/syntax/static-forms';
import { argument, staticReference, unquoteReference } from './constants';
import { singleBlock } from './declarations';
import type { Repetition } from './module';

export function decodeDependsOn(content: Content, diagnostics: Diagnostic[]): Reference[] {
  return listItems(argument(content, 'depends_on'), diagnostics).flatMap(
    (item) => staticReference(unquoteReference(item, diagnostics), diagnostics) ?? [],
  );
}

/** `enabled` comes from the block's `lifecycle`. */
export function decodeRepetition(
  content: Content,
  enabled: Attribute | undefined,
  diagnostics: Diagnostic[],
): Repetition {
  const given = [content.attributes.get('count'), content.attributes.get('for_each'), enabled];
  const [chosen, ...others] = given.filter((attribute) => attribute !== undefined);
  // Terraform lets it pass when an override file adds the second, and goes by the first.
  for (const other of others.filter(({ file }) => file === chosen!.file)) {
    const title = `Invalid combination of "${chosen!.name}" and "${other.name}"`;
    diagnostics.push(error(title, 'Only one of them can decide which instances there are.', nameRange(other)));
  }
  const [count, forEach, condition] = given.map((attribute) => (attribute === chosen ? chosen?.expression : undefined));
  return { count, forEach, enabled: condition };
}

/** What is left once the meta-arguments are taken out, with the arguments of an escaping block, `_`, put in. */
export function ownArguments({ blocks, rest }: SplitContent, diagnostics: Diagnostic[]): AnyBody {
  const escaping = singleBlock(blocks, '_', diagnostics, 'Duplicate escaping block');
  if (!escaping) return rest;
  const outside = readSchemaless(rest, []).attributes;
  for (const [name, attribute] of readSchemaless(escaping.body, []).attributes) {
    const earlier = outside.get(name);
    if (earlier?.file !== attribute.file) continue;
    const detail = `"${name}" is already set at ${describeLocation(earlier)}.`;
    diagnostics.push(error('Duplicate argument', detail, nameRange(attribute)));
  }
  return overrideBody(rest, escaping.body);
}

export function rejectReservedBlocks(
  { blocks }: Content,
  reserved: readonly string[],
  parent: AnyBlock,
  diagnostics: Diagnostic[],
): void {
  for (const block of blocks) {
    if (!reserved.includes(block.type)) continue;
    const detail = `"${block.type}" is set aside for a later version of the language.`;
    diagnostics.push(error(`Reserved block type name in ${parent.type} block`, detail, typeRange(block)));
  }
}
