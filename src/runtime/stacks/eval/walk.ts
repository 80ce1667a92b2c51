/** Evaluates each object of a stack once, after what it refers to, and hands its components to a phase. */
import { error } from '../../../language/diagnostics';
import { checkLimit } from '../../../language/limits';
import { isMapping, objectValue, UNKNOWN, type Value } from '../../../language/values/value';
import type { Frame } from '../../eval/frame';
import { forEachInLanes, LazyWalk } from '../../eval/graph-walk';
import { Instances } from '../../eval/instances';
import { formatStackPath, inStack } from '../addresses';
import type { Callee, StackNode } from '../config/load';
import { holdsProvider } from '../config/provider-values';
import { Claims } from './claims';
import type { Evaluation } from './evaluation';
import { expandCall, type CallExpansion, type CallMember } from './expansion';
import type { StackGraph, StackObject } from './graph';
import { evaluateInputs, inputRange } from './inputs';
import type { ComponentArguments, ComponentInstance, Inventory } from './instances';
import { evaluateVariable, outputValue } from './named-values';
import { ProviderConfigs } from './provider-configs';
import { StackScope } from './scope';

export interface WalkOptions {
  readonly graph: StackGraph;
  readonly evaluation: Evaluation;
  /** Without them the root variables are unknown. */
  readonly inputs: ReadonlyMap<string, Value> | undefined;
  readonly inventory: Inventory;
  readonly destroy?: boolean;
  /** Gives the instance's outputs. Calls overlap, but come only once those for all that it requires have ended. */
  readonly visit: (instance: ComponentInstance) => Promise<Value> | Value;
}

export interface WalkResult {
  /** The root stack's, without those that failed. */
  readonly outputs: ReadonlyMap<string, Value>;
  readonly claims: Claims;
  readonly providers: ProviderConfigs;
}

export async function walkStack(options: WalkOptions): Promise<WalkResult> {
  const walk = new StackWalk(options);
  const steps = new LazyWalk<StackObject>(
    (object) => object.requires,
    (object) => walk.step(object),
  );
  await steps.settle(options.graph.objects);
  return { outputs: walk.root.outputs, claims: walk.claims, providers: walk.providers };
}

/** The instances that one `stack` block makes in one instance of its own stack. */
interface Embedding extends CallExpansion {
  readonly scope: StackScope;
  readonly children: readonly (readonly [CallMember, StackScope])[];
}

class StackWalk {
  readonly root: StackScope;
  readonly claims = new Claims();
  readonly providers = new ProviderConfigs();
  private readonly scopes = new Map<StackNode, StackScope[]>();
  private readonly embeddings = new Map<Callee, Embedding[]>();
  private instances = 0;

  constructor(private readonly options: WalkOptions) {
    const { graph, evaluation, inputs, destroy } = options;
    const instance = { path: [], fate: destroy ? 'destroy' : 'keep', removedBy: undefined, undecided: [] } as const;
    this.root = new StackScope(graph.root, instance, evaluation);
    this.root.inputs = inputs;
    this.scopes.set(graph.root, [this.root]);
  }

  async step(object: StackObject): Promise<void> {
    if (object.kind === 'instances') return this.embed(object);
    if (object.kind === 'inputs') return this.passInputs(object.callee);
    if (object.kind === 'stack') return this.gatherOutputs(object);
    await forEachInLanes(this.scopes.get(object.owner) ?? [], async (scope) => {
      if (object.kind === 'variable') return evaluateVariable(object.variable, scope);
      if (object.kind === 'component') return this.visitComponents(object, scope);
      if (object.kind === 'output') {
        const value = await scope.run(object.range, (frame) => outputValue(object.output, scope === this.root, frame));
        return void (value && scope.outputs.set(object.output.name, value));
      }
      const value = await (object.kind === 'provider'
        ? this.providers.evaluate(object, scope)
        : scope.run(object.range, (frame) => frame.evaluate(object.local.expression)));
      if (value) scope.values.set(object.name, value);
    });
  }

  /** What is to be forgotten needs no evaluation, so it is claimed here and is not among the members given. */
  private async expand(
    { callee, name }: StackObject<'component' | 'instances'>,
    scope: StackScope,
  ): Promise<CallExpansion> {
    const { inventory } = this.options;
    const expanded = await expandCall(scope, callee.call, inventory);
    checkLimit('instances', (this.instances += expanded.members.length));
    if (expanded.isOpen || expanded.expansion.undecided) this.claims.leaveOpen(inStack(scope.instance.path, name));
    for (const member of expanded.members.filter(({ fate }) => fate === 'forget')) {
      for (const path of inventory.within(member.path)) {
        this.claims.add({
          ...member,
          path,
          address: formatStackPath(path),
          callee,
          requires: [],
          arguments: undefined,
        });
      }
    }
    return { ...expanded, members: expanded.members.filter(({ fate }) => fate !== 'forget') };
  }

  private async visitComponents(object: StackObject<'component'>, scope: StackScope): Promise<void> {
    const { callee, name, range } = object;
    const { expansion, members } = await this.expand(object, scope);
    const outputs = new Instances<Value>(expansion, name);
    const requires = this.options.graph.requiredComponents(object);
    await forEachInLanes(members, async ({ member, ...claim }) => {
      const given = await scope.run(range, (frame) => this.argumentsOf(callee, frame), member);
      const instance = { ...claim, address: formatStackPath(claim.path), callee, requires, arguments: given };
      this.claims.add(instance);
      outputs.items.set(member.key, await this.options.visit(instance));
    });
    if (!callee.call.removal)
      scope.values.set(
        name,
        outputs.combine((item) => item),
      );
  }

  private argumentsOf({ call, module }: Callee, frame: Frame): ComponentArguments {
    if (!module) {
      const given = call.inputs ? frame.evaluate(call.inputs) : objectValue([]);
      const passed = call.providers.map(({ slot, value }) => [`provider.${slot.name}`, frame.evaluate(value)] as const);
      return {
        inputs: new Map([...(isMapping(given) ? given.entries : [['inputs', given] as const]), ...passed]),
        providers: new Map(passed.map(([slot, value]) => [slot, this.providers.find(value)])),
      };
    }
    const inputs = call.removal
      ? new Map<string, Value>()
      : evaluateInputs(call, module.configuration.root.module.variables, frame);
    for (const [name, { type }] of inputs) {
      const detail = 'A provider configuration goes in "providers", not into a module\'s variable.';
      if (holdsProvider(type))
        frame.report(error('Provider configuration not allowed', detail, inputRange(call, name)));
    }
    return {
      inputs,
      providers: new Map(Array.from(module.slots, ([key, slot]) => [key, this.providers.choose(slot, frame)])),
    };
  }

  private async embed(object: StackObject<'instances'>): Promise<void> {
    const { callee, owner } = object;
    const embeddings: Embedding[] = [];
    for (const scope of this.scopes.get(owner) ?? []) {
      const expanded = await this.expand(object, scope);
      const children = expanded.members.map(
        (member) => [member, new StackScope(callee.child!, member, scope.evaluation)] as const,
      );
      embeddings.push({ ...expanded, scope, children });
    }
    this.embeddings.set(callee, embeddings);
    this.scopes.set(
      callee.child!,
      embeddings.flatMap(({ children }) => children.map(([, child]) => child)),
    );
  }

  private async passInputs(callee: Callee): Promise<void> {
    const { call } = callee;
    const { variables, incomplete } = callee.child!.stack;
    for (const { scope, children } of incomplete ? [] : (this.embeddings.get(callee) ?? [])) {
      for (const [{ member }, child] of children) {
        child.inputs = await scope.run(call.range, (frame) => evaluateInputs(call, variables, frame), member);
      }
    }
  }

  private gatherOutputs({ callee, name }: StackObject<'stack'>): void {
    const { outputs: declared, incomplete } = callee.child!.stack;
    if (callee.call.removal || incomplete) return;
    for (const { scope, expansion, children } of this.embeddings.get(callee) ?? []) {
      const outputs = new Instances<Value>(expansion, name);
      for (const [{ member }, child] of children) {
        const entries = Array.from(
          declared.keys(),
          (output) => [output, child.outputs.get(output) ?? UNKNOWN] as const,
        );
        outputs.items.set(member.key, objectValue(entries));
      }
      scope.values.set(
        name,
        outputs.combine((item) => item),
      );
    }
  }
}
