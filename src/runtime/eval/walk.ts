/** The state of one pass over the graph. */
import { hasErrors, locate, withSeverity, type Diagnostic, type Severity } from '../../language/diagnostics';
import { LIMITS, isLimitDiagnostic, limitDiagnostic } from '../../language/limits';
import type { SourceRange } from '../../language/source';
import type { Value } from '../../language/values/value';
import { formatInstance, inModule, type InstanceAddress, type InstanceKey } from '../addresses/addresses';
import type { CheckRule, Repetition } from '../config/module';
import { whenReady, type Eventually } from '../eventually';
import { attempt } from './attempt';
import { checkRules, combineOutcomes, type Outcome, type RuleOptions } from './conditions';
import { addressPrefix, type ModuleNode } from './configuration';
import { Context, type Phase } from './context';
import type { Environment } from './environment';
import { FaultLog } from './fault-log';
import { Frame, type Bindings } from './frame';
import type { CheckResult, ExistenceGlue, ImportRequest, OpaqueModule, ProviderConfig } from './glue';
import type { Graph } from './graph';
import { LazyWalk } from './graph-walk';
import { InstanceRequirements } from './instance-requirements';
import { ModuleInstance, type Expansion, type Member } from './instances';
import type { Node, ProviderNode, ResourceNode } from './nodes';
import { SINGLE, expand, type OnUnknown } from './repetition';

/** One instance of a resource. */
export interface Job {
  readonly node: ResourceNode;
  readonly module: ModuleInstance;
  readonly member: Member;
  readonly address: InstanceAddress;
}

/** An object that has conditions. */
interface Subject {
  readonly kind: CheckResult['kind'];
  readonly node: Node;
  readonly module: ModuleInstance;
  readonly bindings: Bindings;
  readonly address?: InstanceAddress;
}

interface WalkOptions extends ExistenceGlue {
  readonly phase: Phase;
  readonly onUnknown: Exclude<OnUnknown, 'silent'>;
  /** Of a resource's or output's condition that is not met. `undefined` if that is not reported. */
  readonly conditionSeverity: Severity | undefined;
  /** The arguments of managed resources are not evaluated: they may read instances that do not exist yet. */
  readonly skipsArguments?: boolean;
  /** Gives the instance's value, or `undefined` if it has none because of a failure. */
  instanceValue(job: Job, walk: Walk): Eventually<Value | undefined>;
  opaqueValue?(module: OpaqueModule): Value | undefined;
}

export class Walk {
  readonly context: Context;
  readonly root: ModuleInstance;
  readonly log = new FaultLog();
  readonly providers = new Map<ProviderNode, ReadonlyMap<InstanceKey, ProviderConfig>>();
  /** By the address of the instance. */
  readonly imports = new Map<string, ImportRequest & { readonly to: InstanceAddress }>();
  readonly checks = new Map<string, CheckResult>();
  private readonly instances = new Map<ModuleNode, readonly ModuleInstance[]>();
  /** Nodes that have an error of their own, and all that require one. */
  private readonly failed = new Set<Node>();
  private readonly blocked = new Set<Node>();
  private readonly instanceRequirements = new InstanceRequirements();
  private readonly lazy: LazyWalk<Node>;
  private instanceCount = 0;
  private pastLimit = false;

  constructor(
    readonly graph: Graph,
    readonly environment: Environment,
    readonly options: WalkOptions,
    step: (node: Node, walk: Walk) => Eventually<void>,
  ) {
    const { root } = graph.configuration;
    this.context = new Context(root.location, environment, options.phase);
    this.root = new ModuleInstance(root);
    this.instances.set(root, [this.root]);
    this.lazy = new LazyWalk<Node>(
      (node) => this.requirementsOf(node),
      (node) => (this.admit(node) ? step(node, this) : undefined),
    );
  }

  requirementsOf(node: Node): readonly Node[] {
    return this.options.phase === 'apply' ? this.instanceRequirements.of(node) : node.requires;
  }

  settle(nodes: readonly Node[]): Promise<void> {
    return this.lazy.settle(nodes);
  }

  /** A blocked node is still evaluated, with unknowns for what failed, since it may have faults of its own. */
  private admit(node: Node): boolean {
    const faulty = node.faulty && !this.context.survivesErrors;
    if (faulty || this.halted || this.anyFailed(this.requirementsOf(node))) {
      this.blocked.add(node);
      this.failed.add(node);
    }
    return !this.halted && (!faulty || this.options.phase === 'validate');
  }

  get halted(): boolean {
    return this.pastLimit || (this.options.phase !== 'apply' && this.environment.signal?.aborted === true);
  }

  isBlocked(node: Node): boolean {
    return this.blocked.has(node);
  }

  anyFailed(nodes: readonly Node[]): boolean {
    return this.failed.size > 0 && nodes.some((node) => this.failed.has(node));
  }

  get hasFailures(): boolean {
    return this.failed.size > 0;
  }

  fail(node: Node): void {
    this.failed.add(node);
  }

  /** The instances of a block in one module instance; `undefined` if they failed. */
  expansion(node: Node, module: ModuleInstance, block: Partial<Repetition>): Eventually<Expansion | undefined> {
    const onUnknown = this.isBlocked(node) && this.options.phase !== 'validate' ? 'silent' : this.options.onUnknown;
    const repeats = block.count ?? block.forEach ?? block.enabled;
    if (!repeats) return this.counted(node, SINGLE);
    const expanding = this.evaluate(node, module, {}, (frame) => expand(block, frame, onUnknown));
    return whenReady(expanding, (expansion) => this.counted(node, expansion, repeats));
  }

  private counted(node: Node, expansion: Expansion | undefined, repeats?: SourceRange): Expansion | undefined {
    this.instanceCount += expansion?.members.length ?? 0;
    if (this.instanceCount <= LIMITS.instances.max) return expansion;
    return void this.report(node, [limitDiagnostic('instances', repeats)]);
  }

  instancesOf(place: ModuleNode): readonly ModuleInstance[] {
    return this.instances.get(place) ?? [];
  }

  setInstances(place: ModuleNode, instances: readonly ModuleInstance[]): void {
    this.instances.set(place, instances);
  }

  /** Runs `work` as `attempt` does and reports its diagnostics. After an error it gives `undefined`. */
  evaluate<T>(
    node: Node,
    module: ModuleInstance,
    bindings: Bindings,
    work: (frame: Frame) => T,
    address?: InstanceAddress,
  ): Eventually<T | undefined> {
    if (this.halted) return void this.fail(node);
    const frame = new Frame(this.context, module, bindings);
    return whenReady(attempt(this.context, frame, node.range, work), (result) => {
      if (frame.diagnostics.length === 0) return result;
      if (this.context.survivesErrors && result !== undefined && !frame.diagnostics.some(isLimitDiagnostic)) {
        this.log.addFromInstance(this.adopt(node, frame.diagnostics, address, false));
        return result;
      }
      this.report(node, frame.diagnostics, address);
      return hasErrors(frame.diagnostics) ? undefined : result;
    });
  }

  report(node: Node, diagnostics: readonly Diagnostic[], address?: InstanceAddress): void {
    this.log.addFromInstance(this.adopt(node, diagnostics, address));
  }

  /** For what an engine says of one instance. */
  relay({ node, address }: Job, diagnostics: readonly Diagnostic[] | undefined): void {
    if (diagnostics?.length) this.log.addDistinct(this.adopt(node, diagnostics, address));
  }

  private adopt(node: Node, diagnostics: readonly Diagnostic[], address?: InstanceAddress, fails = true): Diagnostic[] {
    if (this.pastLimit) return [];
    if (fails && hasErrors(diagnostics)) this.fail(node);
    this.pastLimit = diagnostics.some(isLimitDiagnostic);
    const onlyWarns = node.kind === 'resource' && node.resource.inCheck && this.options.phase !== 'validate';
    return diagnostics.map((diagnostic) => {
      const located = locate(diagnostic, node.range, address && formatInstance(address));
      return onlyWarns && !this.pastLimit ? withSeverity(located, 'warning') : located;
    });
  }

  /** Checks the rules and adds to what is known of the subject's conditions. Gives `false` after an error. */
  async meetsRules(subject: Subject, rules: readonly CheckRule[], options: RuleOptions): Promise<boolean> {
    const { kind, node, module, bindings } = subject;
    let outcome: Outcome = { status: 'error', failures: [] };
    const check = (frame: Frame): Outcome => (outcome = checkRules(rules, frame, options));
    const passed = await this.evaluate(node, module, bindings, check, subject.address);

    const local = node.address.slice(addressPrefix(node.place).length);
    const address = subject.address ? formatInstance(subject.address) : inModule(module.path, local);
    const earlier = this.checks.get(address);
    const { status, failures } = earlier ? combineOutcomes([earlier, outcome]) : outcome;
    this.checks.set(address, { kind, declaration: node.address, address, status, failures });
    return passed !== undefined;
  }
}
