/** Finds a configuration's dependencies: the modules that it calls and the providers that it needs. */
import { distinctDiagnostics, error, hasErrors, locate, warning, type Diagnostic } from '../../language/diagnostics';
import { LIMITS, limitDiagnostic } from '../../language/limits';
import type { Expression } from '../../language/syntax/ast';
import { Mismatch, convert } from '../../language/values/convert';
import { termText } from '../../language/values/print';
import { STRING } from '../../language/values/types';
import { isSymbolic, type Value } from '../../language/values/value';
import type { ProviderSource } from '../addresses/provider-address';
import { ModuleLoader } from '../config/loader';
import type { Module, ModuleCall } from '../config/module';
import { providerSourceOf } from '../config/provider-names';
import type { ModuleLocation, ModuleResolver } from '../sources/module-resolver';
import { lineage, type Configuration, type ModuleNode, type OpaqueSource } from './configuration';
import { EarlyEvaluator } from './early';
import type { Surroundings } from './environment';
import { checkProviderPassing } from './provider-links';
import { conflictingVersions, unmetVersions } from './required-version';

export interface LoadOptions extends Surroundings {
  /** Share one to parse each module once across configurations and revisions. */
  readonly loader?: ModuleLoader;
}

export interface LoadedConfiguration {
  readonly configuration: Configuration;
  readonly diagnostics: Diagnostic[];
}

/** After errors the configuration can still be validated, to find more: the modules at fault are hollow. */
export async function loadConfiguration(resolver: ModuleResolver, options: LoadOptions): Promise<LoadedConfiguration> {
  const loading = new TreeLoader(resolver, options);
  const tree = await loading.loadModule(resolver.root);
  const root = loading.tooLarge ? hollow(tree) : tree;
  const modules = [root];
  for (const place of modules) for (const child of place.children.values()) modules.push(child);

  const distinct = [...new Set(modules.map(({ module }) => module))];
  const versionFaults = options.symbolic ? conflictingVersions(distinct) : unmetVersions(distinct);
  return {
    configuration: { root, modules, providers: providersOf(distinct) },
    diagnostics: distinctDiagnostics([
      ...loading.diagnostics,
      ...versionFaults,
      ...modules.slice(1).flatMap(checkCalledModule),
    ]),
  };
}

function checkCalledModule(place: ModuleNode): Diagnostic[] {
  const { backend } = place.module;
  const title = `${backend?.kind === 'cloud' ? 'Cloud' : 'Backend'} configuration ignored`;
  const ignored = backend ? [warning(title, 'Only the root module says where state is kept.', backend.range)] : [];
  return [...checkProviderPassing(place), ...ignored];
}

class TreeLoader {
  readonly diagnostics: Diagnostic[] = [];
  tooLarge = false;
  private readonly loader: ModuleLoader;
  private readonly reported = new Set<Module>();
  private early: EarlyEvaluator | undefined;
  private calls = 0;
  private declarations = 0;

  constructor(
    private readonly resolver: ModuleResolver,
    private readonly options: LoadOptions,
  ) {
    this.loader = options.loader ?? new ModuleLoader();
  }

  async loadModule(location: ModuleLocation, parent?: ModuleNode, call?: ModuleCall): Promise<ModuleNode> {
    const module = await this.loader.load(location.tree, location.dir, location.name);
    if (!this.reported.has(module)) for (const diagnostic of module.diagnostics) this.diagnostics.push(diagnostic);
    this.reported.add(module);
    const children = new Map<string, ModuleNode>();
    const path = parent ? [...parent.path, call!.name] : [];
    const place: ModuleNode = { path, module, location, parent, call, children, hollow: false };
    if (module.incomplete || !this.admit(module, call)) return hollow(place);

    const loaded = await Promise.all(Array.from(module.moduleCalls.values(), (inner) => this.loadCall(place, inner)));
    for (const child of loaded) children.set(child.call!.name, child);
    return place;
  }

  /** A few modules that each call the next several times make a huge tree. */
  private admit(module: Module, call: ModuleCall | undefined): boolean {
    if (this.tooLarge) return false;
    const { variables, locals, outputs, resources, moduleCalls } = module;
    this.calls += moduleCalls.size;
    this.declarations += variables.size + locals.size + outputs.size + resources.size;
    const limit = this.calls > LIMITS.moduleCalls.max ? 'moduleCalls' : 'declarations';
    this.tooLarge = limit === 'moduleCalls' || this.declarations > LIMITS.declarations.max;
    if (this.tooLarge) this.diagnostics.push(limitDiagnostic(limit, call?.range));
    return !this.tooLarge;
  }

  private async loadCall(parent: ModuleNode, call: ModuleCall): Promise<ModuleNode> {
    const path = [...parent.path, call.name];
    const missing = (opaque?: OpaqueSource): ModuleNode => hollow({ ...parent, path, parent, call, opaque });
    const refuse = (diagnostic: Diagnostic): ModuleNode => (this.diagnostics.push(diagnostic), missing());
    if (this.tooLarge) return missing();
    if (path.length > LIMITS.moduleDepth.max) return refuse(limitDiagnostic('moduleDepth', call.range));

    const source = await this.setting(parent, call.source, 'source');
    const version = call.version && (await this.setting(parent, call.version, 'version'));
    if (source?.kind !== 'string' && source?.kind !== 'unknown') return missing();
    if (call.version && !version) return missing();
    const request = { source: textOf(source)!, version: version && textOf(version) };
    if (isSymbolic(source) || (version && isSymbolic(version))) {
      return missing({ ...request, reason: 'Its source or version depends on a variable that is not set.' });
    }

    const found = await this.resolver.resolve({ ...request, caller: parent.location, callPath: path });
    if (found.kind === 'error') return refuse(locate(found.diagnostic, call[found.argument] ?? call.source));
    if (found.kind === 'opaque')
      return missing({ ...request, version: request.version ?? found.revision, reason: found.reason });
    const { name } = found.location;
    if (call.source.kind === 'literal' && lineage(parent).some(({ location }) => location.name === name)) {
      const limit = limitDiagnostic('moduleDepth', call.source);
      return refuse({ ...limit, detail: `The module in ${name} calls itself, without end. ${limit.detail}` });
    }
    return this.loadModule(found.location, parent, call);
  }

  /** A string, a term or, for a version, null. `undefined` after a fault. */
  private async setting(place: ModuleNode, expression: Expression, name: string): Promise<Value | undefined> {
    if (expression.kind === 'invalid') return undefined;
    if (expression.kind === 'literal' && expression.value.kind === 'string') return expression.value;
    this.early ??= new EarlyEvaluator(this.resolver.root, this.options, this.diagnostics);
    const reported = this.diagnostics.length;
    const value = convert(await this.early.evaluate(place, expression), STRING);
    const refuse = (detail: string): undefined =>
      void this.diagnostics.push(error(`Invalid module ${name}`, `A module's ${name} ${detail}`, expression));
    if (value instanceof Mismatch || (value.kind === 'null' && name === 'source')) return refuse('must be a string.');
    if (value.marks) return refuse('cannot be sensitive or ephemeral.');
    if (value.kind !== 'unknown' || value.term) return value;
    if (hasErrors(this.diagnostics.slice(reported))) return undefined;
    return refuse('is needed before planning, so it can use only variables that are set, and locals made from them.');
  }
}

function textOf(value: Value): string | undefined {
  return value.kind === 'unknown' ? termText(value) : value.kind === 'string' ? value.value : undefined;
}

function hollow(place: ModuleNode): ModuleNode {
  const none = new Map<string, never>();
  const module: Module = {
    files: [],
    diagnostics: [],
    incomplete: true,
    requiredVersions: [],
    requiredProviders: none,
    backend: undefined,
    providerMeta: none,
    encryption: undefined,
    variables: none,
    locals: none,
    outputs: none,
    providers: none,
    resources: none,
    actions: none,
    moduleCalls: none,
    checks: none,
    moved: [],
    removed: [],
    imports: [],
  };
  return { ...place, module, children: none, hollow: true };
}

/** Each provider that the modules require or use, with the version constraints on it. */
export function providersOf(modules: readonly Module[]): Map<ProviderSource, string[]> {
  const providers = new Map<ProviderSource, string[]>();
  for (const module of modules) {
    const need = (name: string, constraint?: { readonly text: string }): void => {
      const source = providerSourceOf(module, name);
      if (!providers.has(source)) providers.set(source, []);
      const constraints = providers.get(source)!;
      if (constraint && !constraints.includes(constraint.text)) constraints.push(constraint.text);
    };
    for (const { name, version } of module.requiredProviders.values()) need(name, version);
    for (const { name, version } of module.providers.values()) need(name, version);
    for (const { provider } of module.resources.values()) need(provider.name);
    for (const { provider } of module.actions.values()) need(provider.name);
  }
  return providers;
}
