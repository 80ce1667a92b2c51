/** Actions are checked for what they refer to, but are neither planned nor run. */
import { error, warning, type Diagnostic } from '../../language/diagnostics';
import { didYouMean } from '../../language/suggestions';
import type { Expression } from '../../language/syntax/ast';
import type { Action, Module } from '../config/module';
import { planBody } from './body-plan';
import { attributeName } from './referents';
import { inBody, inRepetition, type Use } from './uses';

export function actionUses(action: Action, diagnostics: Diagnostic[]): Use[] {
  const body = action.config && planBody(action.config, action.range, undefined, diagnostics);
  return [inRepetition(action), ...inBody(body, { repetition: action }, ['caller'])];
}

export function checkActionTriggers({ resources, actions }: Module): Diagnostic[] {
  return [...resources.values()].flatMap(({ lifecycle }) =>
    lifecycle.actionTriggers.flatMap((trigger) => [
      ...trigger.actions.flatMap((expression) => undeclaredAction(expression, actions)),
      warning(
        'Actions are not checked',
        'Planwright does not plan or run the actions that this triggers. The terraform engine does.',
        trigger.range,
      ),
    ]),
  );
}

function undeclaredAction(expression: Expression, actions: Module['actions']): Diagnostic[] {
  const reference = expression.kind === 'access' ? expression.source : expression;
  if (reference.kind !== 'reference') return [];
  const name = [reference.root, ...reference.steps.slice(0, 2).map(attributeName)].join('.');
  if (actions.has(name)) return [];
  const detail = `This module does not declare ${name}.${didYouMean(name, actions.keys())}`;
  return [error('Reference to undeclared action', detail, reference)];
}
