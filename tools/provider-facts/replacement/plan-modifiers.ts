/** Replacement in terraform-plugin-framework: the plan modifiers of an attribute, and the `ModifyPlan` of a resource. */
import type { Replaces } from '../../../src/runtime/providers/facts/model';
import { call } from '../go/expressions';
import { equal } from '../go/operators';
import type { GoProgram } from '../go/program';
import { member as memberOf } from '../go/types';
import {
  External,
  Func,
  Slice,
  Struct,
  UNKNOWN,
  concatenate,
  isNil,
  itemsOf,
  mock,
  patternOf,
  truth,
  type Value,
} from '../go/values';
import {
  ALWAYS,
  NEVER,
  SOMETIMES,
  combine,
  memberAt,
  onlyWhen,
  withReplacement,
  type Block,
  type Member,
  type Replacement,
} from '../schema/members';
import { isEmptySample, replacementByEdit } from './sample-edits';

const MODIFY_METHODS = [
  'String',
  'Bool',
  'Int32',
  'Int64',
  'Float32',
  'Float64',
  'Number',
  'List',
  'Set',
  'Map',
  'Object',
  'Dynamic',
].map((kind) => `PlanModify${kind}`);

export function readPlanModifiers(modifiers: Value, member: Member, program: GoProgram): Replacement {
  const isExact = isNil(modifiers) || (modifiers instanceof Slice && !modifiers.inexact);
  if (!isExact) return SOMETIMES;
  return itemsOf(modifiers)
    .map((modifier) => readModifier(modifier, member, program))
    .reduce(combine, NEVER);
}

function readModifier(modifier: Value, member: Member, program: GoProgram): Replacement {
  if (modifier instanceof Struct) {
    const methods = MODIFY_METHODS.map((name) => memberOf(modifier, name, program));
    return followModifier(
      methods.find((method) => method instanceof Func),
      member,
    );
  }
  if (!(modifier instanceof External)) return SOMETIMES;
  if (modifier.name.endsWith('.RequiresReplace')) return ALWAYS;
  if (modifier.name.endsWith('.RequiresReplaceIfConfigured')) return member.required ? ALWAYS : onlyWhen('configured');
  if (modifier.name.endsWith('.RequiresReplaceIf')) return followModifier(modifier.args?.[0], member);
  return modifier.name.includes('RequiresReplace') ? SOMETIMES : NEVER;
}

function followModifier(modify: Value, member: Member): Replacement {
  if (!(modify instanceof Func)) return SOMETIMES;
  const answer = (before: Value, after: Value): boolean | undefined => {
    const response = mock({ RequiresReplace: false });
    const [StateValue, PlanValue] = [attributeValue(before), attributeValue(after)];
    call(modify, [UNKNOWN, mock({ ...updateRequest(), StateValue, PlanValue, ConfigValue: PlanValue }), response]);
    return truth(response.get('RequiresReplace'));
  };
  // An empty sample is null, as when the argument is left out. Only `false` is also commonly written out.
  const forms = (sample: Value): Value[] =>
    !isEmptySample(sample) ? [sample] : member.type === 'bool' ? [null, sample] : [null];
  return replacementByEdit(member, (before, after): Replaces => {
    const answers = forms(before).flatMap((old) => forms(after).map((fresh) => answer(old, fresh)));
    return answers.every((each) => each === true)
      ? 'always'
      : answers.every((each) => each === false)
        ? 'never'
        : 'sometimes';
  });
}

/** The object exists, and is to go on existing. */
function updateRequest(): Record<string, Value> {
  const object = mock({ Raw: mock({ IsNull: () => false }) });
  return { State: object, Plan: object, Config: object };
}

function attributeValue(content: Value): Struct {
  const get = (): Value => content ?? undefined;
  return mock({
    content,
    IsNull: () => content === null,
    IsUnknown: () => false,
    Equal: ([other]) =>
      other instanceof Struct && other.fields.has('content') ? equal(content, other.get('content')) : UNKNOWN,
    ValueString: get,
    ValueBool: get,
    ValueInt32: get,
    ValueInt64: get,
    ValueFloat64: get,
    Elements: get,
  });
}

/** Stands for the framework's `path.Root(name)`. */
export function attributePath(text: Value): Struct {
  const same = (): Value => attributePath(text);
  return mock({
    text,
    AtName: ([name]) => attributePath(concatenate([text, '.', name])),
    AtListIndex: same,
    AtSetValue: same,
    AtMapKey: same,
  });
}

/** `ModifyPlan` reads whole objects by reflection, so only the paths that it may name are known, not the conditions. */
export function readModifyPlan(
  block: Block,
  resource: Value,
  program: GoProgram,
  unplaced: (path: string) => void,
): Block {
  const named: Value[] = [];
  const { fields } = mock({ RequiresReplace: mock({ Append: (args) => void named.push(...args) }) });
  // No doubt exceeds its own, so what is assigned to it is kept as it is, and not merged into something unknown.
  const recorder = new Struct(UNKNOWN, fields, Infinity);
  recorder.shared = true;
  program.invoke(resource, 'ModifyPlan', UNKNOWN, mock(updateRequest()), recorder);
  let result = block;
  for (const path of [...named, ...itemsOf(recorder.get('RequiresReplace'))]) {
    const text = patternOf(path instanceof Struct ? path.get('text') : UNKNOWN);
    if (!memberAt(block, text.split('.'))) unplaced(text);
    result = withReplacement(result, text.split('.'), SOMETIMES);
  }
  return result;
}
