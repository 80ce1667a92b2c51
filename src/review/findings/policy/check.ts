/** Checks a plan against the rules. Conditions see its real values; messages see only what a report may show. */
import picomatch from 'picomatch';
import type { Diagnostic } from '../../../language/diagnostics';
import { evaluateAsync } from '../../../language/expressions/evaluate';
import type { Scope } from '../../../language/expressions/scope';
import { pureFunctions } from '../../../language/functions/pure';
import { TimeBudget } from '../../../language/limits';
import type { Expression } from '../../../language/syntax/ast';
import { convert, Mismatch } from '../../../language/values/convert';
import { BOOL, STRING } from '../../../language/values/types';
import { objectValue, stringValue, type Value } from '../../../language/values/value';
import type { JsonPlan, JsonResourceChange } from '../../../runtime/plan/json-plan';
import { declarationOf, stepsOf } from '../../addresses';
import { actionOf, allChanges, isMoved } from '../../plans/actions';
import type { PolicyFinding, ProjectResult } from '../../result';
import { parsePolicy, type Rule, type RuleAction } from '../../settings/policy-rules';
import { POLICY_PATH } from '../../settings/settings';
import { plannedValues, previewedValues, shownValues, type ChangeValues } from './change-values';

export interface CheckedPlan extends Pick<
  ProjectResult,
  'name' | 'dir' | 'workspace' | 'engine' | 'locations' | 'possibleDestroys'
> {
  readonly raw: JsonPlan | null;
  /** The same changes, in the same order. */
  readonly redacted: JsonPlan | null;
  /** Milliseconds, for the time budget. */
  readonly now?: () => number;
}

type Verdict = Pick<PolicyFinding, 'status' | 'message'>;

const LONGEST_MESSAGE = 1000;

export async function checkPolicy(policy: string, plan: CheckedPlan): Promise<PolicyFinding[]> {
  if (!plan.raw || !plan.redacted) return [];
  const { rules } = parsePolicy({ name: POLICY_PATH, text: policy });
  const covers = new Map(rules.map((rule) => [rule, typeMatcher(rule.types)]));
  const checker = new RuleChecker(plan);
  const findings = new Map<string, PolicyFinding>();
  const report = ({ name, severity }: Rule, address: string, verdict: Verdict | undefined): void => {
    const key = `${name} ${address}`;
    if (!verdict || findings.get(key)?.status === 'broken') return;
    findings.set(key, { rule: name, address, severity, ...verdict, location: plan.locations[declarationOf(address)] });
  };

  for (const { address } of plan.possibleDestroys ?? []) {
    const [type = ''] = stepsOf(address).at(-1)!.name.split('.');
    const applies = (rule: Rule): boolean => (type === 'module' || covers.get(rule)!(type)) && isAboutDestroys(rule);
    for (const rule of rules.filter(applies)) report(rule, address, undecided('A real plan may destroy it.'));
  }
  const shown = allChanges(plan.redacted);
  for (const [index, resource] of allChanges(plan.raw).entries()) {
    const actions = actionsOf(resource);
    if (actions.length === 0) continue;
    for (const rule of rules) {
      const action = actions.find((candidate) => rule.actions.includes(candidate));
      if (!action || (resource.mode !== 'module' && !covers.get(rule)!(resource.type))) continue;
      report(rule, resource.address, await checker.check(rule, action, resource, shown[index]!));
    }
  }
  return [...findings.values()];
}

/** A glob that starts with `!` is an exception. */
function typeMatcher(globs: readonly string[]): (type: string) => boolean {
  const ignore = globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1));
  const included = globs.filter((glob) => !glob.startsWith('!'));
  return picomatch(included.length > 0 ? included : '*', { ignore, nocase: true });
}

/** A rule that covers updates too has been evaluated for one that may replace. */
function isAboutDestroys({ actions }: Rule): boolean {
  return actions.includes('delete') || (actions.includes('replace') && !actions.includes('update'));
}

const UNSEEN_ACTIONS: readonly RuleAction[] = ['update', 'create', 'replace', 'delete'];

/** All that the change does, or may do, by the names that rules use. */
function actionsOf(resource: JsonResourceChange): readonly RuleAction[] {
  if (resource.mode !== 'managed' && resource.mode !== 'module') return [];
  const action = actionOf(resource.change);
  const also: RuleAction[] = [];
  if (resource.change.importing) also.push('import');
  if (isMoved(resource)) also.push('move');
  if (action === 'unrecognized' || (resource.mode === 'module' && action === 'update'))
    return [...UNSEEN_ACTIONS, ...also];
  if (action === 'create-and-forget') return ['create', 'forget', ...also];
  return action === 'no-op' || action === 'read' ? also : [action, ...also];
}

function undecided(message: string): Verdict {
  return { status: 'undecided', message };
}

class RuleChecker {
  private readonly surroundings: Omit<Scope, 'resolve'>;
  private readonly project: Value;
  private latest?: { readonly resource: JsonResourceChange; readonly values: ChangeValues };

  constructor(private readonly plan: CheckedPlan) {
    const budget = new TimeBudget(plan.now ?? Date.now);
    this.surroundings = { budget, functions: pureFunctions(budget) };
    this.project = objectValue((['name', 'dir', 'workspace'] as const).map((key) => [key, stringValue(plan[key])]));
  }

  /** `undefined` if the rule is kept. A condition that fails to evaluate is not kept. */
  async check(
    rule: Rule,
    action: RuleAction,
    resource: JsonResourceChange,
    redacted: JsonResourceChange,
  ): Promise<Verdict | undefined> {
    if (resource.mode === 'module') return undecided('The resources in this module were not previewed.');
    if (actionOf(resource.change) === 'unrecognized') return undecided('The plan has an action that is not known.');
    const evaluate = (expression: Expression, values: ChangeValues, faults: Diagnostic[] = []): Promise<Value> =>
      evaluateAsync(expression, this.scopeFor(resource, action, values), faults);
    if (this.latest?.resource !== resource) this.latest = { resource, values: this.valuesOf(resource) };
    const faults: Diagnostic[] = [];
    const result = convert(await evaluate(rule.condition, this.latest.values, faults), BOOL);
    const kind = result instanceof Mismatch ? 'null' : result.kind;
    if (faults.length === 0 && kind === 'unknown') {
      const what = this.plan.engine === 'preview' ? 'that the preview does not know' : 'that is known only after apply';
      return undecided(`The condition depends on a value ${what}.`);
    }
    if (faults.length === 0 && kind === 'bool' && (result as Value & { kind: 'bool' }).value) return undefined;

    const written = convert(await evaluate(rule.errorMessage, shownValues(redacted)), STRING);
    const isText = !(written instanceof Mismatch) && written.kind === 'string' && !written.marks;
    const message = isText ? written.value.trim().slice(0, LONGEST_MESSAGE) : 'The rule is not met.';
    if (faults.length === 0 && kind === 'bool') return { status: 'broken', message };
    // The detail of a fault may quote a value, so it is taken from the redacted change.
    const quotable: Diagnostic[] = [];
    if (faults.length > 0) await evaluate(rule.condition, this.valuesOf(redacted), quotable);
    const detail = quotable.find(({ range }) => range?.start === faults[0]!.range?.start)?.detail;
    const cause = faults[0] ? (detail ?? `${faults[0].title}.`) : 'It is neither true nor false.';
    return { status: 'broken', message: `${message} The condition could not be evaluated: ${cause}` };
  }

  private valuesOf(resource: JsonResourceChange): ChangeValues {
    return this.plan.engine === 'preview' ? previewedValues(resource) : plannedValues(resource);
  }

  private scopeFor({ address, type }: JsonResourceChange, action: RuleAction, values: ChangeValues): Scope {
    const texts = { address: stringValue(address), type: stringValue(type), action: stringValue(action) };
    const change = objectValue(Object.entries<Value>({ ...texts, ...values }));
    return {
      ...this.surroundings,
      resolve: ({ root }) => ({ value: root === 'change' ? change : this.project, stepsUsed: 0 }),
    };
  }
}
