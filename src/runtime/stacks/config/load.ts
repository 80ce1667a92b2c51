/** Loads a stack with its embedded stacks and the modules of its components. */
import { distinctDiagnostics, error, locate, type Diagnostic } from '../../../language/diagnostics';
import { limitDiagnostic, LIMITS } from '../../../language/limits';
import type { ProviderSource } from '../../addresses/provider-address';
import { ModuleLoader } from '../../config/loader';
import type { Configuration, OpaqueSource } from '../../eval/configuration';
import { loadConfiguration, type LoadOptions } from '../../eval/load';
import type { ModuleLocation, ModuleResolver } from '../../sources/module-resolver';
import { formatBlock, formatCall, type CallName } from '../addresses';
import { isRegistryStack } from './calls';
import { checkComponentModules, providerSlots, type Slot } from './component-rules';
import { checkPublishedOutputs } from './published-outputs';
import { readDeployments } from './read-deployments';
import { readStack } from './read-stack';
import type { Call, Deployments, Stack } from './stack';

const DEEPEST_STACK = 20;

/** A stack at one place in the tree of calls, whatever number of instances it has there. */
export interface StackNode {
  readonly path: readonly CallName[];
  readonly stack: Stack;
  readonly location: ModuleLocation;
  readonly callees: readonly Callee[];
}

/** A call with what its source holds. After an error it has none of `module`, `child` and `opaque`. */
export interface Callee {
  readonly call: Call;
  /** The address of the block that it is, or that it removes, with no instance key. */
  readonly block: string;
  readonly module?: { readonly configuration: Configuration; readonly slots: ReadonlyMap<string, Slot> };
  readonly child?: StackNode;
  readonly opaque?: OpaqueSource;
}

export interface LoadedStack {
  readonly root: StackNode;
  /** Of every stack, outermost first. */
  readonly callees: readonly Callee[];
  readonly deployments: Deployments;
  /** Each provider that is required or used, with the version constraints on it. */
  readonly providers: ReadonlyMap<ProviderSource, readonly string[]>;
  readonly diagnostics: readonly Diagnostic[];
}

type Options = Pick<LoadOptions, 'now' | 'symbolic' | 'loader'>;

export async function loadStack(resolver: ModuleResolver, options: Options): Promise<LoadedStack> {
  const loading = new StackLoader(resolver, { ...options, loader: options.loader ?? new ModuleLoader() });
  const root = await loading.loadNode(resolver.root, [], []);
  const deployments = await readDeployments(resolver.root, loading.diagnostics);
  const callees = [...root.callees];
  for (const { child } of callees) callees.push(...(child?.callees ?? []));
  const providers = providersOf(root, callees);
  loading.diagnostics.push(...checkPublishedOutputs(deployments, root.stack));
  return { root, callees, deployments, providers, diagnostics: distinctDiagnostics(loading.diagnostics) };
}

function providersOf(root: StackNode, callees: readonly Callee[]): Map<ProviderSource, string[]> {
  const providers = new Map<ProviderSource, string[]>();
  const need = (source: ProviderSource, constraints: readonly string[]): unknown =>
    providers.set(source, [...new Set([...(providers.get(source) ?? []), ...constraints])]);
  for (const { stack } of [root, ...callees.flatMap(({ child }) => child ?? [])]) {
    for (const { source, version } of stack.requiredProviders.values()) need(source, version ? [version.text] : []);
  }
  for (const { module } of callees) module?.configuration.providers.forEach((texts, source) => need(source, texts));
  return providers;
}

class StackLoader {
  readonly diagnostics: Diagnostic[] = [];
  private readonly stacks = new Map<string, Stack>();
  private calls = 0;

  constructor(
    private readonly resolver: ModuleResolver,
    private readonly options: Options,
  ) {}

  /** `key` says where the remote packages beneath it are installed. */
  async loadNode(location: ModuleLocation, path: readonly CallName[], key: readonly string[]): Promise<StackNode> {
    const stack = await this.stackAt(location);
    const callees: Callee[] = [];
    const node = { path, stack, location, callees };
    let removals = 0;
    for (const call of stack.calls) {
      if (this.calls > LIMITS.moduleCalls.max) break;
      const { kind, name } = call.target[0]!;
      const contents = await this.loadCall(node, call, [
        ...key,
        ...(call.removal ? ['removed', `${removals++}`] : [kind, name]),
      ]);
      callees.push({ call, block: formatBlock([...path, ...call.target]), ...contents });
      if (this.calls > LIMITS.moduleCalls.max) this.diagnostics.push(limitDiagnostic('moduleCalls'));
    }
    for (const call of stack.calls) if (call.removal) this.diagnostics.push(...checkRemoval(node, call));
    return node;
  }

  private async stackAt(location: ModuleLocation): Promise<Stack> {
    const known = this.stacks.get(location.dir);
    if (known) return known;
    const stack = await readStack(location);
    this.stacks.set(location.dir, stack);
    this.diagnostics.push(...stack.diagnostics);
    if (stack.files.length === 0 && !stack.incomplete) {
      this.diagnostics.push(error('No component files', `There is no *.tfcomponent.hcl file in ${location.name}.`));
    }
    return stack;
  }

  private async loadCall(owner: StackNode, call: Call, key: readonly string[]): Promise<Partial<Callee>> {
    const { source, version, sourceRange, target } = call;
    const refuse = (diagnostic: Diagnostic): object => (this.diagnostics.push(locate(diagnostic, sourceRange)), {});
    this.calls++;
    if (source === '') return {};
    if (target.at(-1)!.kind === 'stack' && isRegistryStack(source)) {
      const reason = 'Stacks are not fetched from a registry.';
      return this.options.symbolic
        ? { opaque: { source, version, reason } }
        : refuse(error('Stack not installed', reason));
    }
    const found = await this.resolver.resolve({ caller: owner.location, source, version, callPath: key });
    if (found.kind === 'error') return refuse(found.diagnostic);
    if (found.kind === 'opaque')
      return { opaque: { source, version: version ?? found.revision, reason: found.reason } };
    if (target.at(-1)!.kind === 'stack') {
      const path = [...owner.path, ...target];
      if (path.length <= DEEPEST_STACK) return { child: await this.loadNode(found.location, path, key) };
      return refuse(error('Too many nested stacks', `Stacks can be embedded at most ${DEEPEST_STACK} deep.`));
    }
    const configuration = await this.loadModules(found.location, key);
    const { files, incomplete } = configuration.root.module;
    if (incomplete) return {};
    if (files.length === 0)
      return refuse(error('No configuration files', `There is no module in ${found.location.name}.`));
    return { module: { configuration, slots: providerSlots(call, configuration, this.diagnostics) } };
  }

  private async loadModules(root: ModuleLocation, key: readonly string[]): Promise<Configuration> {
    const { configuration, diagnostics } = await loadConfiguration(
      { root, resolve: (request) => this.resolver.resolve({ ...request, callPath: [...key, ...request.callPath] }) },
      { ...this.options, inputs: new Map() },
    );
    this.calls += configuration.modules.length - 1;
    this.diagnostics.push(...diagnostics, ...checkComponentModules(configuration));
    return configuration;
  }
}

function checkRemoval(owner: StackNode, { target, range }: Call): Diagnostic[] {
  let node: StackNode | undefined = owner;
  for (const [index, step] of target.entries()) {
    if (!node || node.stack.incomplete) break;
    const name = formatCall(step);
    const declared: Callee | undefined = node.callees.find(
      ({ call }) => !call.removal && formatBlock(call.target) === name,
    );
    if (index < target.length - 1 && !declared) {
      return [error('Invalid removed block', `${name} is no longer declared. Remove that stack as a whole.`, range)];
    }
    if (index === target.length - 1 && declared && target.every(({ key }) => !key)) {
      const detail = `${name} is still declared. Delete its block, or name one of its instances in "from".`;
      return [error('Removed block still declared', detail, range)];
    }
    node = declared?.child;
  }
  return [];
}
