/** Plans one round of a deployment. It changes nothing. */
import { distinctDiagnostics, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { compareText } from '../../language/text';
import { UNKNOWN, type Value } from '../../language/values/value';
import type { DeferralReason } from '../providers/provider';
import { formatBlock } from './addresses';
import type { Deployment } from './config/stack';
import { unclaimed, type Claims } from './eval/claims';
import { deploymentInputs } from './eval/deployment-inputs';
import { Evaluation } from './eval/evaluation';
import { Inventory, type ComponentInstance } from './eval/instances';
import { walkStack } from './eval/walk';
import { staticFaults, withRuntime, type OpenStack, type StackRuntime } from './operations';
import { outputChanges } from './outputs';
import type { ComponentPlan, StackControls, StackPlan } from './plan';
import { ComponentPlanner, type Planned } from './plan-component';
import { inReverseOrder } from './reverse-order';
import type { DeploymentState } from './state/deployment-state';

export interface StackPlanResult {
  /** Absent if the stack or the deployment's inputs are not valid. */
  readonly plan?: StackPlan;
  readonly diagnostics: readonly Diagnostic[];
}

export function planStack(
  stack: OpenStack,
  deployment: Deployment,
  stored: DeploymentState,
  { destroy, ...controls }: StackControls & { readonly destroy?: boolean },
): Promise<StackPlanResult> {
  const { site, loaded } = stack;
  const time = site.now();
  return withRuntime(stack, { planTime: time, signal: controls.signal }, async (runtime, unavailable) => {
    const faults = hasErrors(unavailable) ? unavailable : [...unavailable, ...(await staticFaults(stack, runtime))];
    if (hasErrors(faults)) return { diagnostics: faults };
    const evaluation = new Evaluation(runtime.environment, 'plan');
    const inputs = await deploymentInputs(loaded, deployment, evaluation, site);
    if (!inputs) return { diagnostics: distinctDiagnostics([...faults, ...evaluation.log.take()]) };

    const mode = destroy || deployment.destroy ? 'destroy' : 'normal';
    const { diagnostics, ...round } = await new Round(runtime, stored, controls).plan(evaluation, inputs, mode);
    const { lineage, serial } = stored.session;
    const variables = new Map([...inputs].filter(([name]) => !loaded.root.stack.variables.get(name)!.ephemeral));
    const applyable = !hasErrors(diagnostics);
    const complete = applyable && round.components.every((component) => component.complete);
    return {
      plan: { ...round, mode, time, origin: { lineage, serial }, variables, applyable, complete },
      diagnostics: distinctDiagnostics([...faults, ...diagnostics]),
    };
  });
}

class Round {
  private readonly modules: ComponentPlanner;
  private readonly components: ComponentPlan[] = [];
  private readonly refreshed = new Map<ComponentInstance, Planned>();
  /** The blocks of which an instance has deferrals or errors. */
  private readonly incomplete = new Set<string>();

  constructor(
    private readonly runtime: StackRuntime,
    private readonly stored: DeploymentState,
    private readonly controls: StackControls,
  ) {
    this.modules = new ComponentPlanner(runtime, stored, controls);
  }

  async plan(
    evaluation: Evaluation,
    inputs: ReadonlyMap<string, Value>,
    mode: StackPlan['mode'],
  ): Promise<Pick<StackPlan, 'components' | 'dropped' | 'outputs'> & { diagnostics: Diagnostic[] }> {
    const { graph } = this.runtime;
    const { records, session } = this.stored;
    const inventory = new Inventory(Array.from(records.values(), ({ path }) => path));
    const destroy = mode === 'destroy';
    const { outputs, claims } = await walkStack({
      graph,
      evaluation,
      inputs,
      inventory,
      destroy,
      visit: (instance) => this.visit(instance),
    });
    const dropped = await this.checkUnclaimed(claims);
    await this.planLeaving(claims);

    const position = new Map(graph.components().map(({ name }, index) => [name, index]));
    const rank = ({ path }: ComponentPlan): number => position.get(formatBlock(path)) ?? position.size;
    return {
      components: this.components.sort((a, b) => rank(a) - rank(b) || compareText(a.address, b.address)),
      dropped,
      outputs: outputChanges(session.state.outputs, destroy ? new Map() : outputs),
      diagnostics: [...evaluation.log.take(), ...claims.diagnostics, ...this.modules.log.take()],
    };
  }

  private async visit(instance: ComponentInstance): Promise<Value> {
    if (instance.fate === 'keep')
      return this.add(instance, await this.modules.plan(instance, this.deferralOf(instance))).outputs;
    const refreshed = await this.modules.refresh(instance);
    this.refreshed.set(instance, refreshed);
    return refreshed.outputs;
  }

  private deferralOf({ undecided, requires }: ComponentInstance): DeferralReason | undefined {
    if (undecided.length > 0) return 'instance_count_unknown';
    return requires.some((block) => this.incomplete.has(block)) ? 'deferred_prereq' : undefined;
  }

  /** Gives the addresses of those that can go without a word. */
  private async checkUnclaimed(claims: Claims): Promise<string[]> {
    const dropped: string[] = [];
    for (const [address, { path }] of this.stored.records) {
      if (claims.get(address)) continue;
      const instances = (await this.modules.read({ path }))?.state.instances();
      if (!instances) continue;
      if (instances.every((instance) => instance.address.mode !== 'managed')) dropped.push(address);
      else if (!claims.isOpen(path)) this.modules.log.addDistinct([unclaimed(address)]);
      else {
        const undecided = {
          inputs: new Map(),
          deferred: 'instance_count_unknown',
          outputs: UNKNOWN,
          errored: false,
        } as const;
        this.add({ address, path, fate: 'keep', requires: [] }, undecided);
      }
    }
    return dropped;
  }

  private planLeaving(claims: Claims): Promise<void> {
    const leaving = claims
      .instances()
      .filter(({ fate, path }) => fate !== 'keep' && path.every(({ key }) => typeof key !== 'symbol'))
      .map((instance) => ({ instance, path: instance.path, needs: this.needsOf(instance) }));
    const unfinished = this.components.filter(({ complete }) => !complete);
    return inReverseOrder(leaving, unfinished, async ({ instance }, held) => {
      const planned = await (instance.fate === 'forget'
        ? this.modules.planForgetting(instance, held)
        : this.modules.planDeletion(instance, this.refreshed.get(instance)!, held));
      return this.add(instance, planned).complete && !held;
    });
  }

  private needsOf({ address, requires }: Pick<ComponentInstance, 'address' | 'requires'>): string[] {
    return [...new Set([...requires, ...(this.stored.records.get(address)?.requires ?? [])])].sort();
  }

  private add(
    instance: Pick<ComponentInstance, 'address' | 'path' | 'fate' | 'requires'>,
    planned: Planned,
  ): ComponentPlan {
    const { address, path, fate, requires } = instance;
    const { plan, deferred, errored } = planned;
    const staying = this.stored.records.has(address) ? 'update' : 'create';
    const component: ComponentPlan = {
      ...planned,
      address,
      path,
      action: fate === 'keep' ? staying : fate === 'destroy' ? 'delete' : 'forget',
      requires,
      needs: this.needsOf(instance),
      applyable: !deferred && plan?.applyable === true,
      complete: !deferred && plan?.complete === true,
    };
    this.components.push(component);
    if (!component.complete) this.incomplete.add(formatBlock(path));
    this.controls.onComponent?.(address, errored ? 'errored' : deferred ? 'deferred' : 'planned');
    return component;
  }
}
