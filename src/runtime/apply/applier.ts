/** Carries out a plan by its execution graph. A failure stops only what comes after it. */
import { distinctDiagnostics, error, hasErrors, warning, type Diagnostic } from '../../language/diagnostics';
import { isWhollyKnown } from '../../language/values/value';
import { groupChecks } from '../plan/check-results';
import type { ResourceChange } from '../plan/plan';
import { whileInterruptible } from '../plan/planner';
import { DEFAULT_PARALLELISM } from '../plan/request';
import type { StateOutput } from '../state/records';
import type { State } from '../state/state';
import { ApplyContext } from './context';
import { converge } from './converge';
import { remove } from './remove';
import type { ApplyRequest } from './request';
import { runSteps } from './schedule';

export interface ApplyResult {
  /** As it was last saved, also after a failure. */
  readonly state: State;
  readonly diagnostics: readonly Diagnostic[];
}

export async function applyPlan(request: ApplyRequest): Promise<ApplyResult> {
  const { plan, signal } = request;
  if (plan.errored) {
    const refusal = error(
      'Cannot apply incomplete plan',
      'Planning ended with errors, so this plan can be shown but not applied.',
    );
    return { state: plan.priorState, diagnostics: [refusal] };
  }
  const context = new ApplyContext(request);
  const { diagnostics, journal } = context;
  let undone = plan.steps.filter(({ kind }) => kind !== 'join').length;
  try {
    await whileInterruptible(request, () =>
      runSteps(plan.steps, request.parallelism ?? DEFAULT_PARALLELISM, async (step) => {
        if (signal?.aborted || journal.isBroken) return false;
        const done = await runStep(context, step.kind, plan.changes[step.change]!);
        if (done) undone--;
        return done;
      }),
    );
    await conclude(context);
  } finally {
    diagnostics.push(...(await context.ephemerals.close()), ...(await journal.finish()));
  }
  if (undone > 0 && (signal?.aborted || !hasErrors(diagnostics))) {
    diagnostics.push(
      error(
        'Operation cancelled',
        'The apply stopped before it was complete. What it did is in the state; plan again for the rest.',
      ),
    );
  }
  if (plan.targets.length > 0) {
    const detail =
      'The plan was made with -target, so other changes may be outstanding. Plan without -target to see them.';
    diagnostics.push(warning('Applied changes may be incomplete', detail));
  }
  // A provider that cannot be configured says so for each of its objects; a fault of one object is never merged.
  const general = distinctDiagnostics(diagnostics.filter(({ address }) => !address));
  return { state: context.state, diagnostics: [...diagnostics.filter(({ address }) => address), ...general] };
}

async function runStep(context: ApplyContext, kind: 'converge' | 'remove', change: ResourceChange): Promise<boolean> {
  const found = kind === 'converge' ? await context.oracle.desiredInstance(change.address) : undefined;
  const desired = found?.desired;
  context.diagnostics.push(...(found?.diagnostics ?? []));
  if (found && !desired) return false;
  const subject = await context.subject(
    { ...change, deposed: change.deposed ?? context.deposedBy.get(change) },
    desired,
  );
  const done = await subject.attempt(async () => {
    await (desired ? converge(context, subject, desired, change) : remove(context, subject, change));
    return true;
  });
  context.diagnostics.push(...subject.diagnostics);
  return done === true;
}

/** Stores the outputs and check results. An output that hangs on an undone step keeps its old value. */
async function conclude(context: ApplyContext): Promise<void> {
  const { state, request } = context;
  const { plan } = request;
  const setOutput = (name: string, output: StateOutput): void => {
    if (output.value.kind === 'null') state.outputs.delete(name);
    else if (isWhollyKnown(output.value)) state.outputs.set(name, { ...state.outputs.get(name), ...output });
  };
  for (const [name, { action, after, sensitive }] of plan.outputs) {
    if (action === 'delete' || plan.mode === 'refresh-only') setOutput(name, { value: after, sensitive });
  }
  let { checks } = plan;
  if (plan.mode !== 'destroy' && !request.signal?.aborted) {
    const conclusion = await context.oracle.conclude({ targets: plan.targets });
    for (const [name, { value, sensitive }] of conclusion.outputs) setOutput(name, { value, sensitive });
    context.diagnostics.push(...conclusion.diagnostics);
    checks = conclusion.checks;
  }
  if (plan.targets.length === 0) state.checkResults = checks.length > 0 ? groupChecks(checks) : undefined;
}
