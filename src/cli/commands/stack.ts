import { DiagnosticError, error, hasErrors } from '../../language/diagnostics';
import { stringifyJson } from '../../language/values/json-text';
import { applyStack } from '../../runtime/stacks/applier';
import type { Deployment } from '../../runtime/stacks/config/stack';
import { StackGraph } from '../../runtime/stacks/eval/graph';
import { chooseDeployment, openStack, validateOpenStack, type OpenStack } from '../../runtime/stacks/operations';
import type { StackControls, StackPlan } from '../../runtime/stacks/plan';
import { planStack } from '../../runtime/stacks/planner';
import { withDeploymentState, type DeploymentState } from '../../runtime/stacks/state/deployment-state';
import { wholePlan } from '../../runtime/stacks/whole-plan';
import { defineCommand } from '../command';
import { parseFlags, UsageError, type ParsedArguments } from '../flags';
import type { CliHost } from '../host';
import { OPERATION_FLAGS } from '../operations/flags';
import { Operation, siteOf } from '../operations/operation';
import { reportValidation } from '../operations/validation';
import type { View } from '../operations/view';
import { LOCK_FLAGS, lockTimeoutOf, NO_COLOR_FLAG } from '../state-flags';

const STATIC_FLAGS = {
  deployment: { type: 'string', value: 'NAME', help: 'Which deployment; not needed where there is only one' },
  json: { type: 'boolean', help: 'Print JSON' },
  ...NO_COLOR_FLAG,
} as const;
const PLAN_FLAGS = {
  ...STATIC_FLAGS,
  json: OPERATION_FLAGS.json,
  destroy: { type: 'boolean', help: 'Plan to destroy every component' },
  ...LOCK_FLAGS,
} as const;

export const stackValidateCommand = defineCommand(
  {
    name: 'stack validate',
    usage: '[options]',
    summary: "Checks the stack, its components' modules, and the inputs of one deployment or of all.",
    flags: STATIC_FLAGS,
  },
  async ({ flags, positionals }, host) => {
    const stack = await openHere(host, positionals);
    const { loaded } = stack;
    const isNamed = flags.deployment !== undefined && !hasErrors(loaded.diagnostics);
    const deployments = isNamed
      ? [chooseDeployment(loaded, flags.deployment)]
      : loaded.deployments.deployments.values();
    return reportValidation(host, flags, await validateOpenStack(stack, deployments));
  },
);

export const stackGraphCommand = defineCommand(
  {
    name: 'stack graph',
    usage: '[options]',
    summary: 'Prints which components each one requires, in the DOT language. It is the same for every deployment.',
    flags: STATIC_FLAGS,
  },
  async ({ flags, positionals }, host) => {
    const { loaded } = await openHere(host, positionals);
    const graph = new StackGraph(loaded.root, () => undefined);
    const faults = [...loaded.diagnostics, ...graph.diagnostics];
    if (hasErrors(faults)) return reportValidation(host, flags, faults);
    if (flags.deployment !== undefined) chooseDeployment(loaded, flags.deployment);
    const components = graph.components();
    const lines = components.flatMap(({ name, requires }) => [
      `"${name}";`,
      ...requires.map((other) => `"${name}" -> "${other}";`),
    ]);
    const dot = `digraph stack {\n${lines.map((line) => `  ${line}\n`).join('')}}`;
    host.stdout.write(`${flags.json ? stringifyJson({ format_version: '1', components }, 2) : dot}\n`);
    return 0;
  },
);

export const stackPlanCommand = defineCommand(
  {
    name: 'stack plan',
    usage: '[options]',
    summary: 'Shows what the next round would change in a deployment. It changes nothing.',
    flags: PLAN_FLAGS,
  },
  (args, host) => runRound(host, args, 'plan', () => Promise.resolve(0)),
);

export const stackApplyCommand = defineCommand(
  {
    name: 'stack apply',
    usage: '[options]',
    summary: 'Plans one round of a deployment, and applies it once approved.',
    flags: { ...PLAN_FLAGS, 'auto-approve': { type: 'boolean', help: 'Apply without asking for approval' } },
  },
  (args, host) => {
    const approved = args.flags['auto-approve'];
    if (args.flags.json && !approved)
      throw new UsageError('With -json nobody can be asked for approval. Give -auto-approve.');
    return runRound(host, args, 'apply', async (round) => {
      if (approved || (await isApproved(round))) return apply(round);
      round.operation.view.notice('Apply cancelled.');
      return 1;
    });
  },
);

interface Round {
  readonly operation: Operation;
  readonly stack: OpenStack;
  readonly deployment: Deployment;
  readonly stored: DeploymentState;
  readonly plan: StackPlan;
}

function openHere(host: CliHost, positionals: readonly string[]): Promise<OpenStack> {
  if (positionals.length > 0)
    throw new UsageError('This command takes no arguments. To work in another directory, use -chdir.');
  return openStack(siteOf(host));
}

/** Plans under the deployment's lock, shows the plan, and if it has no errors runs `next` under the same lock. */
function runRound(
  host: CliHost,
  { flags, positionals }: ParsedArguments<typeof PLAN_FLAGS>,
  name: string,
  next: (round: Round) => Promise<number>,
): Promise<number> {
  const defaults = parseFlags([], OPERATION_FLAGS);
  return Operation.run(host, { ...defaults, flags: { ...defaults.flags, ...flags } }, async (operation) => {
    const { view, signal } = operation;
    const stack = await openHere(host, positionals);
    view.diagnostics(stack.loaded.diagnostics);
    if (hasErrors(stack.loaded.diagnostics)) return 1;
    const deployment = chooseDeployment(stack.loaded, flags.deployment);
    const locking = { operation: name, lock: flags.lock, lockTimeout: lockTimeoutOf(flags), signal };
    return withDeploymentState(stack.site, deployment, locking, async (stored) => {
      const { plan, diagnostics } = await operation.track((controls) =>
        planStack(stack, deployment, stored, {
          ...controls,
          destroy: flags.destroy,
          onComponent: statusListener(view),
        }),
      );
      if (plan) await showPlan(view, plan);
      view.diagnostics(diagnostics);
      return plan?.applyable ? next({ operation, stack, deployment, stored, plan }) : 1;
    });
  });
}

function statusListener(view: View): StackControls['onComponent'] {
  return (component, status) => view.announce('component_status', `${component}: ${status}`, { component, status });
}

async function showPlan(view: View, plan: StackPlan): Promise<void> {
  await view.planned(wholePlan(plan));
  const components = plan.components.map(({ address, action, requires, applyable, complete }) => ({
    address,
    action,
    requires,
    applyable,
    complete,
  }));
  const { applyable, complete } = plan;
  const verdict = complete
    ? 'This plan is complete.'
    : 'Some changes are deferred: after this round, plan and apply again.';
  view.announce('stack_plan', applyable ? verdict : 'This plan cannot be applied.', {
    applyable,
    complete,
    components,
  });
}

async function isApproved({ operation: { host, mayAsk, signal }, deployment, plan }: Round): Promise<boolean> {
  const changesOutputs = [...plan.outputs.values()].some(({ action }) => action !== 'no-op');
  if (!changesOutputs && !plan.components.some(({ applyable }) => applyable)) return true;
  if (!mayAsk) throw new DiagnosticError(error('Approval required', 'Input is switched off. Give -auto-approve.'));
  const question =
    plan.mode === 'destroy'
      ? `Do you really want to destroy the deployment "${deployment.name}"? There is no undo.`
      : `Do you want to perform these actions in the deployment "${deployment.name}"?`;
  return (await import('../questions')).confirm(host, `\n${question}`, signal);
}

function apply({ operation, stack, deployment, stored, plan }: Round): Promise<number> {
  const { view } = operation;
  return operation.track(async (controls, { tally }) => {
    const diagnostics = await applyStack(
      stack,
      deployment,
      { plan, stored },
      { ...controls, onComponent: statusListener(view) },
    );
    view.diagnostics(diagnostics);
    if (hasErrors(diagnostics)) return 1;
    view.applied(wholePlan(plan), tally, stored.session.state.outputs);
    if (!plan.complete) view.notice('Another round is needed: run "planwright stack apply" again.');
    return 0;
  });
}
