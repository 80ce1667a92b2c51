/** Evaluates one revision of a project symbolically. */
import { posix } from 'node:path';
import { DiagnosticError, distinctDiagnostics, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { BUILTIN_PROVIDER, type ProviderSource } from '../../runtime/addresses/provider-address';
import { readSourceFile } from '../../runtime/config/files';
import type { ModuleLoader } from '../../runtime/config/loader';
import type { Configuration } from '../../runtime/eval/configuration';
import type { Environment } from '../../runtime/eval/environment';
import { Evaluator } from '../../runtime/eval/evaluator';
import type { ProviderOracle } from '../../runtime/eval/glue';
import { readInputs, type InputValues } from '../../runtime/eval/inputs';
import { loadConfiguration } from '../../runtime/eval/load';
import { declaredMoves, type MoveStatement } from '../../runtime/plan/moves/statements';
import type { Plan } from '../../runtime/plan/plan';
import { createPlan, type PlanResult } from '../../runtime/plan/planner';
import { BUILTIN_SCHEMA } from '../../runtime/providers/builtin/schemas';
import type { ProviderSchema } from '../../runtime/providers/schema';
import { State } from '../../runtime/state/state';
import type { SuppliedFiles } from './inputs/supplied-files';
import { encryptedValues, termInputs, type VariableTerms } from './inputs/symbolic-variables';
import { unmetProviderConstraints } from './provider-constraints';
import type { PreviewRequest, PreviewSide } from './request';
import type { Assumptions } from './inputs/assumptions';
import { OpaqueModules } from './opaque-modules';
import { RecordingProviders } from './provider/provider-configs';
import { StandInProvider } from './provider/stand-in';
import { ProviderVersions } from './provider/versions';

/** What both sides of one preview share. */
export interface Comparison {
  readonly request: PreviewRequest;
  readonly loader: ModuleLoader;
  readonly assumptions: Assumptions;
  /** The head's, if there is one. They choose the tables of facts for both sides. */
  readonly versions?: ProviderVersions;
}

export interface LoadedSide {
  readonly inputs: InputValues;
  readonly configuration: Configuration;
  readonly evaluator: Evaluator;
  readonly versions: ProviderVersions;
  readonly diagnostics: readonly Diagnostic[];
  readonly files?: SuppliedFiles;
  /** Set if the module is an instance of a stack's component, which is given its providers. */
  readonly component?: { readonly address: string; readonly providers: ProviderOracle };
}

/** A root module, which can be evaluated with other inputs. */
export interface LoadedRoot extends LoadedSide {
  readonly environment: Environment;
}

export interface PlannedSide extends LoadedSide, Pick<PlanResult, 'incomplete' | 'imports'> {
  readonly plan: Plan;
  readonly standIn: StandInProvider;
  readonly providers: RecordingProviders;
  readonly opaque: OpaqueModules;
}

/** `terms` take the place of the defaults that they have a value for. */
export async function loadSide(
  side: PreviewSide,
  { request, loader, assumptions }: Comparison,
  terms: VariableTerms = () => undefined,
): Promise<LoadedRoot> {
  const { files } = side;
  const { tree, dir, name } = side.modules.root;
  const options = side.varFiles.map((path) => ['var-file', posix.relative(`/${dir}`, `/${path}`)] as const);
  const given = request.isModule ? { inputs: [], diagnostics: [] } : (side.given ?? readInputs(tree, dir, { options }));
  const root = await loader.load(tree, dir, name);
  const inputs = new Map([
    ...termInputs(root, encryptedValues(files?.encryptedVariables ?? new Set())),
    ...termInputs(root, terms),
    ...assumptions.inputs(root.variables),
    ...given.inputs,
  ]);
  const surroundings = { inputs, workspace: request.workspace, now: request.now, symbolic: true };
  const { configuration, diagnostics } = await loadConfiguration(side.modules, { ...surroundings, loader });
  const versions = await ProviderVersions.read(side.modules.root, configuration.providers);
  // A module's callers have lock files of their own.
  diagnostics.push(
    ...unmetProviderConstraints(configuration, (source) =>
      request.isModule ? undefined : versions.inLockFile(source),
    ),
  );
  const environment: Environment = {
    ...surroundings,
    calledByOthers: request.isModule,
    survivesErrors: true,
    onComputedPath: files && (() => (files.readsComputedPath = true)),
    schemaOf: await readSchemas(side, diagnostics),
  };
  const evaluator = new Evaluator(configuration, environment);
  return {
    inputs,
    configuration,
    environment,
    evaluator,
    versions,
    files,
    diagnostics: [...given.diagnostics, ...diagnostics],
  };
}

/** The same side, with terms for more of the variables that have no value. */
export function withTerms(loaded: LoadedRoot, terms: VariableTerms): LoadedRoot {
  const inputs = new Map([...termInputs(loaded.configuration.root.module, terms), ...loaded.inputs]);
  if (inputs.size === loaded.inputs.size) return loaded;
  const environment = { ...loaded.environment, inputs };
  return { ...loaded, inputs, environment, evaluator: new Evaluator(loaded.configuration, environment) };
}

/** Terraform and OpenTofu have different default registries, which serve the same providers. */
function withoutPublicHost(source: ProviderSource): string {
  return source.replace(/^registry\.(?:terraform\.io|opentofu\.org)\//, '');
}

export async function readSchemas(side: PreviewSide, diagnostics: Diagnostic[]): Promise<Environment['schemaOf']> {
  const schemas = await readSchemaFile(side, diagnostics);
  return (source) => (source === BUILTIN_PROVIDER ? BUILTIN_SCHEMA : schemas.get(withoutPublicHost(source)));
}

async function readSchemaFile(
  { providerSchema: path, modules }: PreviewSide,
  diagnostics: Diagnostic[],
): Promise<Map<string, ProviderSchema>> {
  if (path === undefined) return new Map();
  const { parseSchemas } = await import('../../runtime/providers/schema-json');
  const { file, diagnostics: faults } = readSourceFile(modules.root.tree, path, path);
  diagnostics.push(...faults);
  try {
    const schemas = file && !hasErrors(faults) ? parseSchemas(file.text, path) : [];
    return new Map(Array.from(schemas, ([source, schema]) => [withoutPublicHost(source), schema]));
  } catch (cause) {
    if (!(cause instanceof DiagnosticError)) throw cause;
    diagnostics.push(cause.diagnostic);
    return new Map();
  }
}

/** The base's objects, which the head is planned against. */
export interface Prior {
  readonly state: State;
  readonly opaque: OpaqueModules | undefined;
  readonly extraMoves: readonly MoveStatement[];
}

/** With no `prior` this is the base, all of which is taken as applied. */
export async function planSide(
  loaded: LoadedSide,
  { request, assumptions, versions = loaded.versions }: Comparison,
  prior?: Prior,
): Promise<PlannedSide> {
  const { configuration, evaluator, component, files } = loaded;
  files?.forgetOutputs();
  const prefix = component ? `${component.address}.` : '';
  const side = prior ? 'head' : 'base';
  const extraMoves = prior?.extraMoves ?? [];
  const standIn: StandInProvider = new StandInProvider(
    { side, prefix, assumptions, configuration },
    versions,
    (provider) => providers.placementOf(provider),
  );
  const providers = new RecordingProviders(standIn, component?.providers);
  const opaque = new OpaqueModules({ configuration, assumptions, side, prefix }, prior?.opaque, [
    ...declaredMoves(configuration),
    ...extraMoves,
  ]);
  const { plan, diagnostics, incomplete, imports, providerOracle } = await createPlan({
    configuration,
    evaluator,
    providers,
    state: prior?.state ?? new State(),
    symbolic: true,
    refresh: false,
    extraMoves,
    now: request.now,
    planOpaqueModule(module) {
      files?.noteArguments(module.inputs);
      return opaque.plan(module);
    },
    expose(value, desired) {
      const exposed = standIn.expose(value, desired);
      files?.noteArguments(desired.config);
      files?.noteOutputs(desired, exposed, configuration.root.location.dir);
      return exposed;
    },
  });
  if (providerOracle) {
    for (const address of opaque.instances().flatMap((instance) => instance.providers)) {
      await providers.configured(address, providerOracle, false);
    }
  }
  return {
    ...loaded,
    plan,
    incomplete,
    imports,
    standIn,
    providers,
    opaque,
    diagnostics: distinctDiagnostics([...loaded.diagnostics, ...diagnostics]),
  };
}
