import { error, type Diagnostic } from '../../language/diagnostics';
import { referencesIn } from '../../language/expressions/references';
import { spanning } from '../../language/source';
import type { Attribute, Expression, Reference } from '../../language/syntax/ast';
import { readBody, splitBody } from '../../language/syntax/body';
import { nameRange, typeRange } from '../../language/syntax/body-faults';
import { bodySchema, type AnyBlock, type AnyBody, type Content } from '../../language/syntax/body-schema';
import { keywordOf, listItems, literalText, nameOf, unquoteJson } from '../../language/syntax/static-forms';
import { boolValue } from '../../language/values/value';
import { formatResourceName, type ResourceMode, type ResourceName } from '../addresses/addresses';
import { decodeActionTrigger } from './actions';
import { decodeRules } from './conditions';
import { argument, constantBool, staticReference, unquoteReference } from './constants';
import { isOverrideFile } from './files';
import type { CheckRule, Lifecycle } from './module';

const VERBATIM = ['create_before_destroy', 'destroy', 'ignore_changes', 'replace_triggered_by'];
const LIFECYCLE = bodySchema({
  optional: [...VERBATIM, 'prevent_destroy', 'enabled'],
  verbatim: VERBATIM,
  blocks: { precondition: [], postcondition: [], action_trigger: [] },
});

const DEFAULT_LIFECYCLE: Lifecycle = {
  createBeforeDestroy: false,
  preventDestroy: undefined,
  destroy: true,
  ignoreChanges: [],
  replaceTriggeredBy: [],
  preconditions: [],
  postconditions: [],
  actionTriggers: [],
};

/** The first names of references to anything but a resource. */
const OTHER_ROOTS = ['var', 'local', 'module', 'path', 'terraform', 'tofu', 'self', 'count', 'each', 'action'];

export function decodeLifecycle(
  block: AnyBlock | undefined,
  resource: ResourceName,
  diagnostics: Diagnostic[],
): { lifecycle: Lifecycle; enabled?: Attribute } {
  if (!block) return { lifecycle: DEFAULT_LIFECYCLE };
  const content = readBody(block.body, LIFECYCLE, diagnostics);
  if (resource.mode !== 'managed') rejectManagedSettings(content, resource.mode, diagnostics);
  const lifecycle = {
    ...DEFAULT_LIFECYCLE,
    ...(resource.mode === 'managed' && managedSettings(content, block.body, diagnostics)),
    preconditions: decodeConditions(content, 'precondition', resource, diagnostics),
    postconditions: decodeConditions(content, 'postcondition', resource, diagnostics),
  };
  return { lifecycle, enabled: content.attributes.get('enabled') };
}

/** The argument as it was first written, and then as each override file has it. */
function everySetting(body: AnyBody, name: string): Expression[] {
  if ('override' in body) return [...everySetting(body.base, name), ...everySetting(body.override, name)];
  const expression = argument(splitBody(body, LIFECYCLE, []), name);
  return expression ? [expression] : [];
}

/** As in Terraform, an override cannot change `replace_triggered_by`, empty `ignore_changes`, or narrow it from `all`. */
function managedSettings(content: Content, body: AnyBody, diagnostics: Diagnostic[]): Partial<Lifecycle> {
  const triggerList = everySetting(body, 'replace_triggered_by').find(({ file }) => !isOverrideFile(file.name));
  const ignored = everySetting(body, 'ignore_changes').map((setting) => decodeIgnoreChanges(setting, diagnostics));
  return {
    createBeforeDestroy: constantBool(argument(content, 'create_before_destroy'), diagnostics) ?? false,
    preventDestroy: decodePreventDestroy(argument(content, 'prevent_destroy'), diagnostics),
    destroy: constantBool(argument(content, 'destroy'), diagnostics) ?? true,
    ignoreChanges: ignored.includes('all') ? 'all' : (ignored.findLast((paths) => paths.length > 0) ?? []),
    replaceTriggeredBy: listItems(triggerList, diagnostics)
      .map((item) => unquoteJson(item, diagnostics))
      .filter((item) => isReplaceTrigger(item, diagnostics)),
    actionTriggers: content.blocks
      .filter(({ type }) => type === 'action_trigger')
      .map((block) => decodeActionTrigger(block, diagnostics)),
  };
}

function rejectManagedSettings({ attributes, blocks }: Content, mode: ResourceMode, diagnostics: Diagnostic[]): void {
  const settings = [
    ...[...attributes.values()].filter(({ name }) => name !== 'enabled').map(nameRange),
    ...blocks.filter(({ type }) => type === 'action_trigger').map(typeRange),
  ];
  for (const range of settings) {
    diagnostics.push(error(`Invalid ${mode} resource lifecycle argument`, 'Only a resource block has this.', range));
  }
}

function decodeConditions(content: Content, type: string, own: ResourceName, diagnostics: Diagnostic[]): CheckRule[] {
  const [ownRoot, ...ownSteps] = formatResourceName(own).split('.');
  const isOwn = ({ root, steps }: Reference): boolean =>
    root === ownRoot && ownSteps.every((name, index) => nameOf(steps[index]) === name);
  return decodeRules(content.blocks, type, diagnostics).filter(({ condition, errorMessage }) => {
    const circular = [condition, errorMessage].filter((expression) => referencesIn(expression).some(isOwn));
    const detail = `A ${type} cannot refer to its own resource by name. A postcondition can use self.`;
    for (const expression of circular) diagnostics.push(error(`Invalid reference in ${type}`, detail, expression));
    return circular.length === 0;
  });
}

function decodePreventDestroy(expression: Expression | undefined, diagnostics: Diagnostic[]): Expression | undefined {
  if (!expression || referencesIn(expression).length > 0) return expression;
  const value = boolValue(constantBool(expression, diagnostics) ?? false);
  return { kind: 'literal', value, ...spanning(expression, expression) };
}

function decodeIgnoreChanges(expression: Expression, diagnostics: Diagnostic[]): Lifecycle['ignoreChanges'] {
  if (keywordOf(expression) === 'all') return 'all';
  return listItems(expression, diagnostics).flatMap((item) => {
    if (literalText(item) !== '*') return staticReference(unquoteReference(item, diagnostics), diagnostics) ?? [];
    const detail = 'To ignore every attribute, write ignore_changes = all.';
    diagnostics.push(error('Invalid ignore_changes wildcard', detail, expression));
    return [];
  });
}

function isReplaceTrigger(expression: Expression, diagnostics: Diagnostic[]): boolean {
  if (expression.kind === 'invalid') return false;
  const references = referencesIn(expression);
  const resources = references.filter(({ root, steps }) => !OTHER_ROOTS.includes(root) && steps.length > 0);
  const stranger = references.find((reference) => !resources.includes(reference) && !isInstanceKey(reference));
  if (stranger) {
    const kind = stranger.root === 'each' || stranger.root === 'count' ? `${stranger.root} reference` : 'reference';
    const detail =
      'Only a resource can trigger a replacement, and only count.index or each.key can choose its instance.';
    diagnostics.push(error(`Invalid ${kind} in replace_triggered_by expression`, detail, expression));
  } else if (resources.length !== 1) {
    const detail = 'Each item must refer to exactly one resource, without quotes.';
    diagnostics.push(error('Invalid replace_triggered_by expression', detail, expression));
  }
  return !stranger && resources.length === 1;
}

export function isInstanceKey({ root, steps: [step] }: Reference): boolean {
  return (root === 'count' && nameOf(step) === 'index') || (root === 'each' && nameOf(step) === 'key');
}
