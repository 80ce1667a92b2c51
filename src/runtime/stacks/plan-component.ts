/** Plans the module of one component instance. */
import { DiagnosticError, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { isWhollyKnown, NULL, SENSITIVE, UNKNOWN, withMarks, type Value } from '../../language/values/value';
import { FaultLog } from '../eval/fault-log';
import { unknownVariable } from '../eval/variable-values';
import { emptyPlan, type Plan, type ResourceChange } from '../plan/plan';
import { createPlan } from '../plan/planner';
import type { PlanRequest } from '../plan/request';
import { providerOf } from '../plan/stored-objects';
import type { DeferralReason } from '../providers/provider';
import { State } from '../state/state';
import type { StackPath } from './addresses';
import {
  componentEvaluator,
  componentProviders,
  hasUnknownProvider,
  inComponent,
  outputsObject,
  plannedOutputs,
  progressIn,
} from './component';
import type { ComponentInstance } from './eval/instances';
import type { StackRuntime } from './operations';
import type { ComponentPlan, StackControls, StateVersion } from './plan';
import type { DeploymentState } from './state/deployment-state';

/** What planning found of an instance. */
export type Planned = Pick<ComponentPlan, 'inputs' | 'plan' | 'origin' | 'deferred' | 'outputs' | 'errored'>;

const FAILED: Planned = { inputs: new Map(), outputs: UNKNOWN, errored: true };

export class ComponentPlanner {
  readonly log = new FaultLog();

  constructor(
    private readonly runtime: StackRuntime,
    private readonly stored: DeploymentState,
    private readonly controls: StackControls,
  ) {}

  /** For an instance that stays. */
  async plan(instance: ComponentInstance, deferred: DeferralReason | undefined): Promise<Planned> {
    const prior = instance.arguments && (await this.read(instance));
    if (!prior) return FAILED;
    const { configuration } = instance.callee.module!;
    const { inputs } = instance.arguments;
    if (hasUnknownProvider(instance)) return this.withoutProvider(instance, inputs);
    const plan = await this.run(instance, inputs, { state: prior.state, deferAll: deferred !== undefined });
    return {
      inputs,
      plan,
      origin: prior.origin,
      deferred,
      outputs: plannedOutputs(configuration, plan),
      errored: plan.errored,
    };
  }

  /** The first of the two passes of a deletion, which finds the outputs that others need for theirs. */
  async refresh(instance: ComponentInstance): Promise<Planned> {
    const prior = instance.arguments && (await this.read(instance));
    if (!prior) return FAILED;
    const { state, origin } = prior;
    const { configuration } = instance.callee.module!;
    const inputs = this.inputsForDeletion(instance);
    if (!state.isEmpty && hasUnknownProvider(instance)) return this.withoutProvider(instance, inputs);
    const plan = state.isEmpty
      ? emptyPlan('destroy', state)
      : await this.run(instance, inputs, { state, mode: 'refresh-only' });
    const outputs = outputsObject(configuration, (name) => {
      const [refreshed, stored] = [plan.outputs.get(name)?.after, state.outputs.get(name)];
      if (!stored || (refreshed && isWhollyKnown(refreshed))) return refreshed;
      return withMarks(stored.value, stored.sensitive ? SENSITIVE : 0);
    });
    return { inputs, plan, origin, outputs, errored: plan.errored };
  }

  /** The second pass. `held` says that something which needs the instance is not done with it in this round. */
  async planDeletion(instance: ComponentInstance, refreshed: Planned, held: boolean): Promise<Planned> {
    if (refreshed.errored || refreshed.plan?.mode !== 'refresh-only') return refreshed;
    const { priorState: state, drift } = refreshed.plan;
    const plan = await this.run(instance, refreshed.inputs, { state, mode: 'destroy', refresh: false, deferAll: held });
    return {
      ...refreshed,
      plan: { ...plan, drift },
      deferred: held ? 'deferred_prereq' : undefined,
      errored: plan.errored,
    };
  }

  /** Needs neither the module nor a provider, and leaves the state as it is. */
  async planForgetting(instance: ComponentInstance, held: boolean): Promise<Planned> {
    const prior = await this.read(instance);
    if (!prior) return FAILED;
    const changes = prior.state.instances().flatMap(({ address, current }): ResourceChange[] => {
      if (address.mode !== 'managed' || !current) return [];
      const { schemaVersion } = current;
      return [{ address, provider: providerOf(current), schemaVersion, action: 'forget', before: NULL, after: NULL }];
    });
    const deferred = held ? 'deferred_prereq' : undefined;
    const plan = {
      ...emptyPlan('normal', prior.state),
      ...(deferred ? { deferred: changes.map((change) => ({ reason: deferred, change }) as const) } : { changes }),
      applyable: true,
    };
    return { inputs: new Map(), plan, deferred, outputs: UNKNOWN, errored: false };
  }

  /** `undefined` after an error. A placeholder has no state. */
  async read({ path }: { readonly path: StackPath }): Promise<{ state: State; origin?: StateVersion } | undefined> {
    if (path.some(({ key }) => typeof key === 'symbol')) return { state: new State() };
    try {
      return await this.stored.withComponent(path, 'read', ({ state, lineage, serial }) => ({
        state,
        origin: { lineage, serial },
      }));
    } catch (cause) {
      if (!(cause instanceof DiagnosticError)) throw cause;
      return void this.log.addDistinct([cause.diagnostic]);
    }
  }

  private withoutProvider({ callee }: ComponentInstance, inputs: Planned['inputs']): Planned {
    const outputs = outputsObject(callee.module!.configuration, () => undefined);
    return { inputs, deferred: 'provider_config_unknown', outputs, errored: false };
  }

  /** What the block no longer gives, or cannot know, is what the instance was last applied with. */
  private inputsForDeletion({ address, callee, arguments: given }: ComponentInstance): Map<string, Value> {
    const saved = this.stored.records.get(address)?.inputs;
    const inputs = new Map<string, Value>();
    for (const [name, variable] of callee.module!.configuration.root.module.variables) {
      const written = given!.inputs.get(name);
      const value = written && isWhollyKnown(written) ? written : (saved?.get(name) ?? written);
      if (value || !variable.default) inputs.set(name, value ?? unknownVariable(variable));
    }
    return inputs;
  }

  private async run(
    instance: ComponentInstance,
    inputs: Planned['inputs'],
    options: Pick<PlanRequest, 'state' | 'mode' | 'refresh' | 'deferAll'>,
  ): Promise<Plan> {
    const { environment, providers } = this.runtime;
    const { configuration } = instance.callee.module!;
    const { plan, diagnostics } = await createPlan({
      ...this.controls,
      ...options,
      configuration,
      evaluator: componentEvaluator(configuration, environment, inputs),
      providers: componentProviders(providers, instance),
      allowDeferral: true,
      now: environment.now,
      onProgress: progressIn(instance.address, this.controls.onProgress),
    });
    // The first pass of a deletion warns of conditions that the deletion does not care about.
    const worthSaying = (found: Diagnostic): boolean => options.mode !== 'refresh-only' || hasErrors([found]);
    this.log.addFromInstance(inComponent(instance.address, diagnostics.filter(worthSaying)));
    return plan;
  }
}
