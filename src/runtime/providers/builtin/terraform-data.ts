/** `terraform_data`: keeps `input`, repeats it as `output` once applied, and is replaced with `triggers_replace`. */
import { error } from '../../../language/diagnostics';
import { Mismatch } from '../../../language/values/convert';
import { identical } from '../../../language/values/equality';
import { typedValueFromJson } from '../../../language/values/json';
import type { Json } from '../../../language/values/json-text';
import { valueAt, type Path } from '../../../language/values/paths';
import { STRING, mapType, objectType, typeEquals, type Type } from '../../../language/values/types';
import { NOT_NULL, NULL, objectValue, stringValue, unknownValue, type Value } from '../../../language/values/value';
import type { Answer, MoveRequest, RemoteObject } from '../provider';
import { blockType } from '../schema';
import { TERRAFORM_DATA } from './schemas';

const UNKNOWN_ID = unknownValue(STRING, NOT_NULL);
const TRIGGERS: Path = ['triggers_replace'];

function dataObject(id: Value, input: Value, output: Value, triggers: Value): Value {
  return objectValue(
    new Map().set('id', id).set('input', input).set('output', output).set('triggers_replace', triggers),
  );
}

function attribute(object: Value, name: string): Value {
  return valueAt(object, [name]) ?? NULL;
}

/** Both arguments take any type, so a change of type alone is a change. */
function differs(prior: Value, proposed: Value, name: string): boolean {
  const [before, after] = [attribute(prior, name), attribute(proposed, name)];
  return !identical(before, after) || !typeEquals(before.type, after.type);
}

export function planData(prior: Value, proposed: Value): { planned: Value; requiresReplace: readonly Path[] } {
  if (proposed.kind === 'null') return { planned: proposed, requiresReplace: [] };
  const input = attribute(proposed, 'input');
  const triggers = attribute(proposed, 'triggers_replace');
  const replaced = prior.kind !== 'null' && differs(prior, proposed, 'triggers_replace');
  if (prior.kind === 'null' || replaced) {
    const output = input.kind === 'null' ? input : unknownValue(input.type);
    return { planned: dataObject(UNKNOWN_ID, input, output, triggers), requiresReplace: replaced ? [TRIGGERS] : [] };
  }
  if (!differs(prior, proposed, 'input')) return { planned: proposed, requiresReplace: [] };
  return {
    planned: dataObject(attribute(prior, 'id'), input, unknownValue(input.type), triggers),
    requiresReplace: [],
  };
}

export function applyData(planned: Value): Value {
  if (planned.kind === 'null') return planned;
  const id = attribute(planned, 'id');
  const input = attribute(planned, 'input');
  const output = attribute(planned, 'output');
  return dataObject(
    id.kind === 'unknown' ? stringValue(crypto.randomUUID()) : id,
    input,
    output.kind === 'unknown' ? input : output,
    attribute(planned, 'triggers_replace'),
  );
}

export function importData(id: string | undefined, identity: Value | undefined): Value {
  return dataObject(identity ? attribute(identity, 'id') : stringValue(id ?? ''), NULL, NULL, NULL);
}

function decode(json: Json, type: Type, build: (value: Value) => Value): Answer<{ object: RemoteObject }> {
  const value = typedValueFromJson(json, type);
  if (!(value instanceof Mismatch)) return { object: { value: build(value) } };
  return {
    diagnostics: [
      error('Invalid resource instance data in state', 'The stored attributes do not fit the resource type.'),
    ],
  };
}

export function upgradeData(json: Json): Answer<{ object: RemoteObject }> {
  return decode(json, blockType(TERRAFORM_DATA.block), (value) => value);
}

/** Takes over a `null_resource`, whose `triggers` become `triggers_replace`. */
export function moveToData({ sourceProvider, sourceType, stored }: MoveRequest): Answer<{ object: RemoteObject }> {
  if (sourceType !== 'null_resource' || !sourceProvider.endsWith('/hashicorp/null')) {
    const detail = `A terraform_data can take over only a null_resource of hashicorp/null, not a ${sourceType}.`;
    return { diagnostics: [error('Unsupported resource move', detail)] };
  }
  const type = objectType(Object.entries({ id: STRING, triggers: mapType(STRING) }));
  return decode(stored.json, type, (old) => {
    const triggers = attribute(old, 'triggers');
    return dataObject(attribute(old, 'id'), NULL, NULL, triggers.kind === 'null' ? NULL : triggers);
  });
}
