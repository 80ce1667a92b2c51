/** `import` blocks. */
import { error, type Diagnostic } from '../../language/diagnostics';
import type { Expression } from '../../language/syntax/ast';
import { Mismatch, convert } from '../../language/values/convert';
import { membersOf } from '../../language/values/paths';
import { STRING, objectType, type Type } from '../../language/values/types';
import {
  deepMarks,
  isMapping,
  isSequence,
  isSymbolic,
  isWhollyKnown,
  numberValue,
  stringValue,
  UNKNOWN,
  type Value,
} from '../../language/values/value';
import { formatInstance, isPlaceholder, type InstanceAddress, type InstanceKey } from '../addresses/addresses';
import type { Import } from '../config/module';
import type { BlockSchema } from '../providers/schema';
import type { Frame } from './frame';
import { instanceKey } from './instance-keys';
import type { Member } from './instances';
import type { ImportNode } from './nodes';
import { explain } from './secrecy';
import { standingOf } from './standing';
import type { Walk } from './walk';

const ANY_MEMBER: Member = { key: undefined, keyValue: UNKNOWN, eachValue: UNKNOWN };

export async function evaluateImport(node: ImportNode, walk: Walk): Promise<void> {
  if (walk.options.phase === 'apply') return;
  const { block } = node;
  const range = block.extent;
  const mustBeKnown = walk.options.phase === 'plan' && !walk.context.symbolic && !walk.isBlocked(node);
  const identitySchema = walk.graph.resourceAt(block.to.module, block.to.resource)?.resource.schema?.identity?.block;
  const members = await walk.evaluate(node, walk.root, {}, (frame) => membersOfImport(block, frame, mustBeKnown));
  for (const member of members ?? []) {
    const request = await walk.evaluate(node, walk.root, { member }, (frame) => ({
      to: targetOf(block, frame, mustBeKnown),
      id: block.id && argument(block.id, 'id', STRING, frame, mustBeKnown),
      identity:
        block.identity && argument(block.identity, 'identity', identityType(identitySchema), frame, mustBeKnown),
      range,
    }));
    if (!request || member === ANY_MEMBER || isPlaceholder(request.to)) continue;
    const address = formatInstance(request.to);
    if (!walk.imports.has(address)) walk.imports.set(address, request);
    else
      walk.report(node, [
        error(`Duplicate import configuration for "${address}"`, 'It can be imported only once.', range),
      ]);
  }
}

/** Unlike a resource's, an import's `for_each` may be any collection. */
function membersOfImport({ forEach }: Import, frame: Frame, mustBeKnown: boolean): Member[] {
  if (!forEach) return [{ key: undefined }];
  const collection = frame.evaluate(forEach);
  const refuse = (detail: string): Member[] => (frame.report(error('Invalid for_each argument', detail, forEach)), []);
  if (collection.marks && !isSymbolic(collection)) return refuse('"for_each" cannot be sensitive or ephemeral.');
  if (collection.kind === 'unknown' || (collection.kind === 'set' && !isWhollyKnown(collection))) {
    return mustBeKnown ? refuse('"for_each" must be known before the apply.') : [ANY_MEMBER];
  }
  if (!isSequence(collection) && !isMapping(collection)) return refuse('"for_each" must be a collection.');
  return Array.from(membersOf(collection), ([key, eachValue]) => {
    const position = typeof key === 'number' ? numberValue(key) : stringValue(key);
    return { key, keyValue: collection.kind === 'set' ? eachValue : position, eachValue };
  });
}

function targetOf({ to }: Import, frame: Frame, mustBeKnown: boolean): InstanceAddress {
  const keyOf = (expression: Expression | undefined): InstanceKey => {
    if (!expression) return undefined;
    const value = frame.evaluate(expression);
    if (value.kind === 'unknown' && mustBeKnown && frame.diagnostics.length === 0) {
      frame.report(error('Invalid index value', 'A key in "to" must be known before the apply.', expression));
    }
    return instanceKey(value, expression, frame);
  };
  return { module: to.module.map(({ name, key }) => ({ name, key: keyOf(key) })), ...to.resource, key: keyOf(to.key) };
}

function identityType(schema: BlockSchema | undefined): Type | undefined {
  if (!schema) return undefined;
  const attributes = [...schema.attributes];
  const optional = attributes.filter(([, { required }]) => !required).map(([name]) => [name, undefined] as const);
  return objectType(
    attributes.map(([name, { type }]) => [name, type]),
    new Map(optional),
  );
}

function argument(
  expression: Expression,
  name: string,
  type: Type | undefined,
  frame: Frame,
  mustBeKnown: boolean,
): Value {
  const given = frame.evaluate(expression);
  const refuse = (detail: string): Value =>
    frame.fail(error(`Invalid import ${name} argument`, `The ${name} ${detail}.`, expression), given);
  const value = type ? convert(given, type) : given;
  if (value instanceof Mismatch) return refuse(`does not have the right type: ${explain(value, given)}`);
  if (value.kind === 'null' || (value.kind === 'string' && value.value === ''))
    return refuse('cannot be null or empty');
  if (deepMarks(value) && !isSymbolic(value)) return refuse('cannot be sensitive or ephemeral');
  const isUnknown = mustBeKnown && !isWhollyKnown(value) && frame.diagnostics.length === 0;
  return isUnknown ? refuse('must be known before the apply') : value;
}

/** Once planning is done: the imports into instances that turned out not to be declared. */
export function importsWithoutTarget(walk: Walk): Diagnostic[] {
  return [...walk.imports].flatMap(([address, { to, range }]) => {
    if (!standingOf(to, walk).kind.startsWith('no-')) return [];
    const detail = `${address} is not declared. Add a resource block for it, or correct the address.`;
    return error('Configuration for import target does not exist', detail, range);
  });
}
