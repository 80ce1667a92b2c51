import { error, type Diagnostic } from '../../language/diagnostics';
import { didYouMean } from '../../language/suggestions';
import type { Expression } from '../../language/syntax/ast';
import { readBody } from '../../language/syntax/body';
import { bodySchema, type AnyBlock } from '../../language/syntax/body-schema';
import { keywordOf, listItems, nameOf, pathOf, unquoteJson } from '../../language/syntax/static-forms';
import { argument } from './constants';
import { declarationOf, labelOf, nameLabel, singleBlock, type DeclarationKind } from './declarations';
import { decodeRepetition } from './meta-arguments';
import type { Action, ActionTrigger } from './module';
import { providerOf } from './provider-names';

const ACTION = bodySchema({
  optional: ['count', 'for_each', 'provider'],
  verbatim: ['provider'],
  blocks: { config: [] },
});
const TRIGGER = bodySchema({
  required: ['events', 'actions'],
  optional: ['condition', 'on_failure'],
  verbatim: ['events', 'actions', 'on_failure'],
});

const EVENTS = ['before_create', 'after_create', 'before_update', 'after_update', 'before_destroy', 'after_destroy'];

export const ACTIONS: DeclarationKind<Action> = {
  blockTypes: ['action'],
  key: (block) => `action.${labelOf(block, 0)}.${labelOf(block, 1)}`,
  decode: decodeAction,
  duplicateTitle: (block) => `Duplicate action "${labelOf(block)}" configuration`,
  missingBaseTitle: () => 'Missing action to override',
};

function decodeAction(block: AnyBlock, diagnostics: Diagnostic[]): Action {
  const content = readBody(block.body, ACTION, diagnostics);
  return {
    ...declarationOf(block),
    ...decodeRepetition(content, undefined, diagnostics),
    type: nameLabel(block, 0, 'Invalid action type name', diagnostics),
    name: nameLabel(block, 1, 'Invalid action name', diagnostics),
    provider: providerOf(block, content, diagnostics),
    config: singleBlock(content.blocks, 'config', diagnostics)?.body,
  };
}

export function decodeActionTrigger(block: AnyBlock, diagnostics: Diagnostic[]): ActionTrigger {
  const content = readBody(block.body, TRIGGER, diagnostics);
  return {
    ...declarationOf(block),
    events: listItems(argument(content, 'events'), diagnostics).flatMap((item) => decodeEvent(item, diagnostics) ?? []),
    actions: listItems(argument(content, 'actions'), diagnostics)
      .map((item) => unquoteJson(item, diagnostics))
      .filter((item) => isActionReference(item, diagnostics)),
    condition: argument(content, 'condition'),
  };
}

function decodeEvent(expression: Expression, diagnostics: Diagnostic[]): string | undefined {
  const event = keywordOf(expression) ?? '';
  if (EVENTS.includes(event)) return event;
  const detail = `An event is a keyword such as after_create, without quotes.${didYouMean(event, EVENTS)}`;
  diagnostics.push(error('Invalid "event" value', detail, expression));
  return undefined;
}

function isActionReference(expression: Expression, diagnostics: Diagnostic[]): boolean {
  const path = pathOf(expression);
  if (path?.root === 'action' && nameOf(path.steps[0]) && nameOf(path.steps[1])) return true;
  if (expression.kind !== 'invalid') {
    const detail = 'Each item must be an action of this module: action.TYPE.NAME.';
    diagnostics.push(error('Invalid action argument inside action_triggers', detail, expression));
  }
  return false;
}
