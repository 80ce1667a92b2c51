import { DiagnosticError, error, hasErrors } from '../../language/diagnostics';
import { stringifyJson } from '../../language/values/json-text';
import type { Snapshot } from '../../runtime/plan/saved/snapshot';
import { applyStack } from '../../runtime/stacks/applier';
import type { Deployment } from '../../runtime/stacks/config/stack';
import { StackGraph } from '../../runtime/stacks/eval/graph';
import { chooseDeployment, openStack, validateOpenStack, type OpenStack } from '../../runtime/stacks/operations';
import type { StackControls, StackPlan } from '../../runtime/stacks/plan';
import {
  openAsPlanned,
  openWithSnapshot,
  parseStackPlan,
  serializeStackPlan,
  stackStaleness,
} from '../../runtime/stacks/plan-file';
import { planStack } from '../../runtime/stacks/planner';
import { withDeploymentState, type DeploymentState } from '../../runtime/stacks/state/deployment-state';
import { wholePlan } from '../../runtime/stacks/whole-plan';
import { fault } from '../../runtime/state/fault';
import { defineCommand } from '../command';
import { UsageError, refuseArguments, type ParsedArguments } from '../flags';
import type { CliHost } from '../host';
import { OPERATION_FLAGS } from '../operations/flags';
import { Operation, readNamedFile, siteOf, writePlanFile } from '../operations/operation';
import { reportValidation } from '../operations/validation';
import type { View } from '../operations/view';
import { LOCK_FLAGS, NO_COLOR_FLAG, lockTimeoutOf } from '../state-flags';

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
    flags: {
      ...PLAN_FLAGS,
      out: { type: 'string', value: 'PATH', help: 'Save the plan, to be applied exactly as it is' },
      'detailed-exitcode': { type: 'boolean', help: 'Exit with 2 if there are changes, 0 if there are none' },
    },
  },
  (args, host) =>
    runRound(host, args, 'plan', ({ operation, deployment, plan }, snapshot) => {
      const { out, json } = args.flags;
      if (out) writePlanFile(host, out, serializeStackPlan({ deployment: deployment.name, plan, snapshot }));
      if (out && !json)
        operation.view.notice(`Saved the plan. To apply it, run: planwright stack apply ${JSON.stringify(out)}`);
      return Promise.resolve(args.flags['detailed-exitcode'] && (hasWork(plan) || !plan.complete) ? 2 : 0);
    }),
);

export const stackApplyCommand = defineCommand(
  {
    name: 'stack apply',
    usage: '[options] [PLAN]',
    summary: 'Applies a saved plan, or plans one round of a deployment and applies it once approved.',
    flags: { ...PLAN_FLAGS, 'auto-approve': { type: 'boolean', help: 'Apply without asking for approval' } },
  },
  (args, host) => {
    const [path, ...extra] = args.positionals;
    if (extra.length > 0) throw new UsageError('This command takes at most one argument, a saved plan.');
    if (path !== undefined) return applySaved(host, args, path);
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
  refuseArguments(positionals);
  return openStack(siteOf(host));
}

/** Plans under the deployment's lock, shows the plan, and if it has no errors runs `next` under the same lock. */
function runRound(
  host: CliHost,
  args: ParsedArguments<typeof PLAN_FLAGS>,
  name: string,
  next: (round: Round, snapshot: Snapshot) => Promise<number>,
): Promise<number> {
  const { flags } = args;
  refuseArguments(args.positionals);
  return Operation.run(host, Operation.argumentsOf(args), async (operation) => {
    const { view, signal } = operation;
    const { stack, snapshot } = await openWithSnapshot(siteOf(host));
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
      return plan?.applyable ? next({ operation, stack, deployment, stored, plan }, snapshot) : 1;
    });
  });
}

function applySaved(host: CliHost, args: ParsedArguments<typeof PLAN_FLAGS>, path: string): Promise<number> {
  const { flags } = args;
  return Operation.run(host, Operation.argumentsOf(args), async (operation) => {
    const { view, signal } = operation;
    const saved = parseStackPlan(readNamedFile(host, path), path);
    const { plan } = saved;
    if ((flags.deployment ?? saved.deployment) !== saved.deployment) {
      throw fault(
        'Saved plan is for another deployment',
        `The plan was made for the deployment "${saved.deployment}".`,
      );
    }
    if (flags.destroy && plan.mode !== 'destroy') {
      throw fault("Can't set planning options when applying a saved plan", 'Give -destroy to "planwright stack plan".');
    }
    const stack = await openAsPlanned(siteOf(host), saved);
    view.diagnostics(stack.loaded.diagnostics);
    if (hasErrors(stack.loaded.diagnostics)) return 1;
    const deployment = chooseDeployment(stack.loaded, saved.deployment);
    const locking = { operation: 'apply', lock: flags.lock, lockTimeout: lockTimeoutOf(flags), signal };
    return withDeploymentState(stack.site, deployment, locking, async (stored) => {
      const stale = await stackStaleness(plan, stored);
      view.diagnostics(stale);
      if (stale.length > 0) return 1;
      view.loaded(wholePlan(plan));
      return apply({ operation, stack, deployment, stored, plan });
    });
  });
}

function hasWork({ outputs, components }: StackPlan): boolean {
  return (
    [...outputs.values()].some(({ action }) => action !== 'no-op') || components.some(({ applyable }) => applyable)
  );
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
  if (!hasWork(plan)) return true;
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
