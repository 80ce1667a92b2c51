/** Applies one round of a deployment. A failure stops only what waits for it, and nothing is rolled back. */
import { join, posix } from 'node:path';
import { DiagnosticError, error, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { valueAt } from '../../language/values/paths';
import { NULL, SENSITIVE, UNKNOWN, isWhollyKnown, withMarks, type Value } from '../../language/values/value';
import { applyPlan } from '../apply/applier';
import { staleness } from '../operations/apply-project';
import { runProvisioner } from '../provisioners/provisioners';
import type { StateSession } from '../state/session';
import type { State } from '../state/state';
import { formatBlock } from './addresses';
import {
  componentEvaluator,
  componentProviders,
  hasUnknownProvider,
  inComponent,
  outputsObject,
  progressIn,
} from './component';
import type { Deployment } from './config/stack';
import { deploymentInputs } from './eval/deployment-inputs';
import { Evaluation } from './eval/evaluation';
import { Inventory, type ComponentInstance } from './eval/instances';
import { walkStack } from './eval/walk';
import { withRuntime, type OpenStack, type StackRuntime } from './operations';
import {
  isLeaving,
  type ComponentPlan,
  type ComponentStatus,
  type StackControls,
  type StackPlan,
  type StateVersion,
} from './plan';
import { inReverseOrder } from './reverse-order';
import { Bookkeeper } from './state/bookkeeper';
import type { DeploymentState } from './state/deployment-state';

interface ApplyControls extends StackControls {
  readonly signal: AbortSignal;
  readonly stopProvisioners?: AbortSignal;
}

/** Afterwards the stack's outputs are in `stored`. Of the deployment's inputs, only the ephemeral ones are read again. */
export async function applyStack(
  stack: OpenStack,
  deployment: Deployment,
  { plan, stored }: { readonly plan: StackPlan; readonly stored: DeploymentState },
  controls: ApplyControls,
): Promise<readonly Diagnostic[]> {
  if (!plan.applyable) return [error('Cannot apply incomplete plan', 'Planning ended with errors.')];
  const stale = staleness(plan.origin, stored.session);
  if (stale.length > 0) return stale;
  return withRuntime(stack, { planTime: plan.time }, async (runtime, unavailable) => {
    if (hasErrors(unavailable)) return unavailable;
    const evaluation = new Evaluation(runtime.environment, 'apply');
    const fresh = await deploymentInputs(stack.loaded, deployment, evaluation, stack.site);
    if (!fresh) return evaluation.log.take();
    const rollout = new Rollout(stack, runtime, plan, stored, controls);
    await rollout.run(evaluation, new Map([...fresh, ...plan.variables]));
    return rollout.diagnostics;
  });
}

class Rollout {
  readonly diagnostics: Diagnostic[] = [];
  private readonly books: Bookkeeper;
  private readonly planned: ReadonlyMap<string, ComponentPlan>;
  private readonly statuses = new Map<ComponentPlan, ComponentStatus>();
  /** For each block, how many of the instances that stay are still to be applied. */
  private readonly outstanding = new Map<string, number>();

  constructor(
    private readonly stack: OpenStack,
    private readonly runtime: StackRuntime,
    private readonly plan: StackPlan,
    private readonly stored: DeploymentState,
    private readonly controls: ApplyControls,
  ) {
    this.books = new Bookkeeper(stored);
    this.planned = new Map(plan.components.map((component) => [component.address, component]));
    for (const component of plan.components) if (!component.deferred && !isLeaving(component)) this.count(component, 1);
  }

  async run(evaluation: Evaluation, inputs: ReadonlyMap<string, Value>): Promise<void> {
    const { plan, stored } = this;
    const due = plan.components.filter(({ deferred }) => !deferred);
    await this.books.open(due.filter((component) => !isLeaving(component)));
    const { outputs, claims } = await walkStack({
      graph: this.runtime.graph,
      evaluation,
      inputs,
      inventory: new Inventory(Array.from(stored.records.values(), ({ path }) => path)),
      destroy: plan.mode === 'destroy',
      visit: (instance) => this.visit(instance),
    });
    this.diagnostics.push(...evaluation.log.take(), ...claims.diagnostics);

    const isUnfinished = (component: ComponentPlan): boolean => this.statuses.get(component) !== 'applied';
    const staying = due.filter((component) => !isLeaving(component));
    for (const component of staying) if (!this.statuses.has(component)) this.setStatus(component, 'skipped');
    await inReverseOrder(due.filter(isLeaving), staying.filter(isUnfinished), async (component, held) => {
      const instance = claims.get(component.address);
      if (held || !instance || instance.fate === 'keep') this.setStatus(component, 'skipped');
      else await this.remove(component, instance);
      return !isUnfinished(component);
    });

    const isDone = !due.some(isUnfinished);
    if (!isDone && !hasErrors(this.diagnostics)) {
      const detail = 'The apply stopped before it was complete. What it did is in the state; plan again for the rest.';
      this.diagnostics.push(error('Operation cancelled', detail));
    }
    this.diagnostics.push(...(await this.books.close(plan, outputs, isDone)));
  }

  /** What is to go, or is deferred, yields the outputs in the plan at once. */
  private async visit(instance: ComponentInstance): Promise<Value> {
    const component = this.planned.get(instance.address);
    if (!component) return UNKNOWN;
    if (component.deferred || isLeaving(component) || instance.fate !== 'keep') return component.outputs;
    const inputs = instance.arguments?.inputs;
    if (!inputs || !isDetermined(instance) || component.requires.some((block) => this.outstanding.get(block)))
      return UNKNOWN;
    const state = await this.applyModule(component, instance, inputs);
    if (!state) return UNKNOWN;
    this.count(component, -1);
    this.books.applied(component, inputs);
    // An output that is still deferred keeps an old value in the state.
    if (!component.complete) return component.outputs;
    return outputsObject(instance.callee.module!.configuration, (name) => {
      const output = state.outputs.get(name);
      const planned = valueAt(component.outputs, [name]);
      return output
        ? withMarks(output.value, output.sensitive ? SENSITIVE : 0)
        : planned?.kind === 'null'
          ? planned
          : NULL;
    });
  }

  private async remove(component: ComponentPlan, instance: ComponentInstance): Promise<void> {
    const { action, plan, inputs, complete } = component;
    if (action === 'forget' || (plan!.priorState.isEmpty && plan!.drift.length === 0)) {
      this.setStatus(component, 'applied');
      return this.books.drop(component.address);
    }
    if (!instance.arguments || hasUnknownProvider(instance)) return this.setStatus(component, 'skipped');
    const { variables } = instance.callee.module!.configuration.root.module;
    const ephemeral = [...instance.arguments.inputs].filter(([name]) => variables.get(name)!.ephemeral);
    const state = await this.applyModule(component, instance, new Map([...inputs, ...ephemeral]));
    if (state?.isEmpty && complete) this.books.drop(component.address);
  }

  /** Gives the new state, unless the instance failed or was not started. */
  private async applyModule(
    component: ComponentPlan,
    instance: ComponentInstance,
    inputs: ReadonlyMap<string, Value>,
  ): Promise<State | undefined> {
    if (this.controls.signal.aborted) return void this.setStatus(component, 'skipped');
    this.setStatus(component, 'applying');
    this.books.begin(component.address);
    const { state, diagnostics } = await this.runPlan(component, instance, inputs).catch((cause: unknown) => {
      if (cause instanceof DiagnosticError) return { state: undefined, diagnostics: [cause.diagnostic] };
      throw cause;
    });
    this.diagnostics.push(...inComponent(component.address, diagnostics));
    this.setStatus(component, hasErrors(diagnostics) ? 'errored' : 'applied');
    return hasErrors(diagnostics) ? undefined : state;
  }

  private runPlan(
    { address, path, plan, origin }: ComponentPlan,
    instance: ComponentInstance,
    inputs: ReadonlyMap<string, Value>,
  ): Promise<{ state?: State; diagnostics: readonly Diagnostic[] }> {
    const { site } = this.stack;
    const { env, now } = site;
    const { signal, stopProvisioners = signal, onProgress } = this.controls;
    const { configuration } = instance.callee.module!;
    const dir = join(site.dir, posix.relative(site.rootDir, configuration.root.location.dir));
    return this.stored.withComponent(path, 'change', async (session) => {
      const stale = componentStaleness(origin!, session);
      if (stale.length > 0) return { diagnostics: stale };
      return applyPlan({
        ...this.controls,
        now,
        plan: plan!,
        evaluator: componentEvaluator(configuration, this.runtime.environment, inputs),
        providers: componentProviders(this.runtime.providers, instance),
        onProgress: progressIn(address, onProgress),
        save: (state) => session.save(state),
        provision: (type, request) => runProvisioner(type, { ...request, dir, env, now, signal: stopProvisioners }),
      });
    });
  }

  private count({ path }: ComponentPlan, change: number): void {
    const block = formatBlock(path);
    this.outstanding.set(block, (this.outstanding.get(block) ?? 0) + change);
  }

  private setStatus(component: ComponentPlan, status: ComponentStatus): void {
    this.statuses.set(component, status);
    this.controls.onComponent?.(component.address, status);
  }
}

/** In an apply, only a failure upstream leaves anything unknown. */
function isDetermined({ undecided, arguments: given }: ComponentInstance): boolean {
  const configs = Array.from(given!.providers.values(), (passed) => ('config' in passed ? passed.config : passed));
  return undecided.length === 0 && [...given!.inputs.values(), ...configs].every(isWhollyKnown);
}

export function componentStaleness(planned: StateVersion, session: StateSession): Diagnostic[] {
  // Locking a state that is not there yet makes some backends write an empty one.
  return planned.serial === 0 && session.state.isEmpty ? [] : staleness(planned, session);
}
