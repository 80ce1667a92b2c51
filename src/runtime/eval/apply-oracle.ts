/** Answers an applier's questions. It is passive, and evaluates only what each answer needs. */
import { error, hasErrors, type Diagnostic } from '../../language/diagnostics';
import type { Expression } from '../../language/syntax/ast';
import { UNKNOWN, isWhollyKnown, numberValue, stringValue, type Value } from '../../language/values/value';
import { formatInstance, formatResourceName, isPlaceholder, type InstanceAddress } from '../addresses/addresses';
import type { Address } from '../addresses/parse-address';
import type { ProviderConfigAddress } from '../addresses/provider-address';
import type { Provisioner, Removed } from '../config/module';
import { attempt } from './attempt';
import { conclusionOf } from './conclusion';
import type { ModuleNode } from './configuration';
import { planProvisioners } from './declare';
import type { Environment } from './environment';
import { Frame, type Bindings } from './frame';
import type { ApplyGlue, Conclusion, DesiredInstance, ProviderOracle, ProvisionerCall } from './glue';
import type { Graph } from './graph';
import { ModuleInstance } from './instances';
import type { Node, ProvisionerPlan, ResourceNode } from './nodes';
import { providerOracle } from './providers';
import { provisionerCall } from './provisioning';
import { bindingsOf, desiredInstance, evaluateInstances, expandResource, handOver, meetsConditions } from './resources';
import { step } from './steps';
import { selectNodes } from './targets';
import { Walk, type Job } from './walk';

/**
 * Before asking about an instance, the applier must have finished the instances that it requires.
 * Each answer carries all the diagnostics that arose since the last, so judge it by its result, not by them.
 */
export class ApplyOracle implements ProviderOracle {
  private readonly walk: Walk;
  private readonly prepared = new Map<ResourceNode, Promise<void>>();

  constructor(
    private readonly graph: Graph,
    environment: Environment,
    private readonly glue: ApplyGlue,
  ) {
    const instanceValue = (job: Job): Promise<Value | undefined> => this.instanceValue(job);
    const options = { phase: 'apply', onUnknown: 'placeholder', conditionSeverity: 'error', instanceValue } as const;
    this.walk = new Walk(
      graph,
      environment,
      { ...options, existingInstances: glue.existingInstances?.bind(glue) },
      step,
    );
  }

  providerConfig(address: ProviderConfigAddress): ReturnType<ProviderOracle['providerConfig']> {
    return providerOracle(this.walk).providerConfig(address);
  }

  /** Checks the instance's preconditions and gives its final configuration. */
  async desiredInstance(address: InstanceAddress): Promise<{ desired?: DesiredInstance; diagnostics: Diagnostic[] }> {
    const { walk } = this;
    const job = await this.jobAt(address);
    const node = this.graph.resourceAt(address.module, address);
    if (!job && !(node && walk.anyFailed([node, ...walk.requirementsOf(node)]))) {
      const detail = `${formatInstance(address)} was planned, but is no longer declared: something that its count or for_each reads has changed. Plan again.`;
      walk.log.addDistinct([error('Instance is no longer declared', detail, node?.range)]);
    }
    const desired = job && (await desiredInstance(job, walk));
    return { desired, diagnostics: walk.log.take() };
  }

  async checkPostconditions(
    address: InstanceAddress,
    value: Value,
  ): Promise<{ passed: boolean; diagnostics: Diagnostic[] }> {
    const job = await this.jobAt(address);
    const hasNone = !job?.node.resource.config.lifecycle.postconditions.length;
    const passed = hasNone || (await meetsConditions(job, this.walk, value));
    return { passed, diagnostics: this.walk.log.take() };
  }

  /** Those for `destroy` come from a `removed` block if the resource is gone, and need no instance to be declared. */
  async provisioners(
    address: InstanceAddress,
    when: Provisioner['when'],
    self: Value,
  ): Promise<{ calls: ProvisionerCall[]; diagnostics: Diagnostic[] }> {
    const { walk } = this;
    const diagnostics: Diagnostic[] = [];
    const source = this.graph.resourceAt(address.module, address) ?? this.removalOf(address, diagnostics);
    const plans = source?.provisioners.filter(({ provisioner }) => provisioner.when === when) ?? [];
    if (!source || plans.length === 0) return { calls: [], diagnostics };

    const job = when === 'create' ? await this.jobAt(address) : undefined;
    if (job) await this.evaluateSiblings(job);
    const frame = job
      ? new Frame(walk.context, job.module, bindingsOf(job, self))
      : new Frame(walk.context, new ModuleInstance(source.place), { ...keyBindings(address), self });
    const range = plans[0]!.provisioner.range;
    const calls = await attempt(walk.context, frame, range, () => plans.map((plan) => provisionerCall(plan, frame)));
    diagnostics.push(...frame.diagnostics);
    return { calls: calls && !hasErrors(diagnostics) ? calls : [], diagnostics };
  }

  /** Evaluates the outputs and the check blocks, once every change is made. An output that is not known is left out. */
  async conclude({ targets = [] }: { readonly targets?: readonly Address[] } = {}): Promise<Conclusion> {
    const nodes = targets.length > 0 ? selectNodes(this.graph.nodes, targets) : this.graph.nodes;
    await this.walk.settle(nodes.filter(isConcluding));
    const conclusion = conclusionOf(this.walk);
    return { ...conclusion, outputs: new Map([...conclusion.outputs].filter(([, { value }]) => isWhollyKnown(value))) };
  }

  /** Evaluates an expression as if it were written in the root module. */
  async evaluate(expression: Expression): Promise<{ value: Value; diagnostics: Diagnostic[] }> {
    const { walk } = this;
    const diagnostics: Diagnostic[] = [];
    const required = this.graph.requirementsOf(expression, diagnostics);
    if (hasErrors(diagnostics)) return { value: UNKNOWN, diagnostics };
    await walk.settle(required);
    const frame = new Frame(walk.context, walk.root);
    const value = (await attempt(walk.context, frame, expression, () => frame.evaluate(expression))) ?? UNKNOWN;
    return { value, diagnostics: [...diagnostics, ...walk.log.take(), ...frame.diagnostics] };
  }

  /** The execution graph has made the instance wait for the siblings that its provisioners read. */
  private async evaluateSiblings({ node, module }: Job): Promise<void> {
    const { siblingsRead, resource } = node;
    if (!siblingsRead) return;
    const { members } = module.resources.get(resource.config)!.expansion;
    const keys = siblingsRead === 'all' ? members.map(({ key }) => key) : siblingsRead;
    await evaluateInstances(node, keys, undefined, this.walk, [module]);
  }

  private async instanceValue(job: Job): Promise<Value | undefined> {
    const { address, node } = job;
    if (isPlaceholder(address)) return UNKNOWN;
    if (address.mode === 'ephemeral') return handOver(job, this.walk, (desired) => this.glue.openEphemeral(desired));
    const value = await this.glue.finalValue(address, node.resource);
    return value === 'failed' ? undefined : (value ?? UNKNOWN);
  }

  /** `undefined` if something that the instance requires failed, or it is not declared. */
  private async jobAt(address: InstanceAddress): Promise<Job | undefined> {
    const { walk } = this;
    const node = this.graph.resourceAt(address.module, address);
    if (!node) return undefined;
    if (!this.prepared.has(node)) this.prepared.set(node, this.expandEverywhere(node));
    await this.prepared.get(node);
    if (walk.anyFailed(walk.requirementsOf(node))) return undefined;

    let module: ModuleInstance | undefined = walk.root;
    for (const { name, key } of address.module) {
      module = module?.calls.get(module.place.module.moduleCalls.get(name)!)?.items.get(key);
    }
    const member = module?.resources.get(node.resource.config)?.member(address.key);
    return module && member && { node, module, member, address };
  }

  private async expandEverywhere(node: ResourceNode): Promise<void> {
    const { walk } = this;
    await walk.settle(walk.requirementsOf(node));
    for (const module of walk.instancesOf(node.place)) {
      if (!module.resources.has(node.resource.config)) await expandResource(node, module, walk);
    }
  }

  private removalOf(
    address: InstanceAddress,
    diagnostics: Diagnostic[],
  ): { place: ModuleNode; provisioners: ProvisionerPlan[] } | undefined {
    const wanted = [...address.module.map(({ name }) => name), formatResourceName(address)].join('/');
    const names = (place: ModuleNode, { from }: Removed): string =>
      [...place.path, ...from.module.map(({ name }) => name), from.resource && formatResourceName(from.resource)].join(
        '/',
      );
    for (const place of this.graph.configuration.modules) {
      const removed = place.module.removed.find((block) => names(place, block) === wanted);
      if (removed) return { place, provisioners: planProvisioners(removed, diagnostics) };
    }
    return undefined;
  }
}

function isConcluding(node: Node): boolean {
  if (node.kind === 'output') return !node.place.parent || node.output.preconditions.length > 0;
  return node.kind === 'check' || (node.kind === 'variable' && node.variable.validations.length > 0);
}

function keyBindings({ key }: InstanceAddress): Bindings {
  if (typeof key === 'number') return { member: { key, keyValue: numberValue(key) }, unavailable: ['each'] };
  if (typeof key === 'string') return { member: { key, keyValue: stringValue(key) }, unavailable: ['count'] };
  return { unavailable: ['count', 'each'] };
}
