/** Evaluates one revision of a deployment symbolically. Terms flow from each component's outputs to the next. */
import { distinctDiagnostics, type Diagnostic } from '../../../language/diagnostics';
import { objectValue, UNKNOWN, type Value } from '../../../language/values/value';
import type { Environment } from '../../../runtime/eval/environment';
import { FaultLog } from '../../../runtime/eval/fault-log';
import type { ProviderOracle } from '../../../runtime/eval/glue';
import { isPendingRepetition } from '../../../runtime/eval/repetition';
import { freeTerm } from '../../../runtime/eval/symbols';
import { formatBlock, type StackPath } from '../../../runtime/stacks/addresses';
import { componentEvaluator, inComponent, passedProvider, plannedOutputs } from '../../../runtime/stacks/component';
import { loadStack, type LoadedStack } from '../../../runtime/stacks/config/load';
import { deploymentInputs } from '../../../runtime/stacks/eval/deployment-inputs';
import { Evaluation } from '../../../runtime/stacks/eval/evaluation';
import { StackGraph } from '../../../runtime/stacks/eval/graph';
import { Inventory, type ComponentInstance } from '../../../runtime/stacks/eval/instances';
import { walkStack, type WalkResult } from '../../../runtime/stacks/eval/walk';
import type { PreviewSide } from '../request';
import { ProviderVersions } from '../provider/versions';
import { planSide, readSchemas, type Comparison, type PlannedSide, type Prior } from '../side';

export interface StackSide {
  readonly loaded: LoadedStack;
  readonly graph: StackGraph;
  readonly environment: Environment;
  readonly files: PreviewSide['files'];
  readonly versions: ProviderVersions;
  readonly diagnostics: readonly Diagnostic[];
}

export interface WalkedSide extends Pick<WalkResult, 'claims' | 'outputs'> {
  /** By address. A component that is opaque, is to go or has faulty arguments is not among them. */
  readonly modules: ReadonlyMap<string, PlannedSide>;
  readonly diagnostics: readonly Diagnostic[];
  /** Whether a block stands at the instance's place, whatever its keys. */
  readonly declares: (path: StackPath) => boolean;
}

/** What the head is planned against. */
export interface Baseline {
  readonly inventory: Inventory;
  readonly priorOf: (address: string) => Prior;
}

export async function loadStackSide(side: PreviewSide, { request: { now }, loader }: Comparison): Promise<StackSide> {
  const loaded = await loadStack(side.modules, { now, loader, symbolic: true });
  const diagnostics = [...loaded.diagnostics];
  const schemaOf = await readSchemas(side, diagnostics);
  const environment = { inputs: new Map(), now, symbolic: true, schemaOf };
  const versions = await ProviderVersions.read(side.modules.root, loaded.providers);
  return {
    loaded,
    graph: new StackGraph(loaded.root, schemaOf),
    environment,
    versions,
    files: side.files,
    diagnostics,
  };
}

/** With no `baseline` this is the base, all of which is taken as applied. */
export async function walkSide(
  side: StackSide,
  name: string,
  comparison: Comparison,
  baseline?: Baseline,
): Promise<WalkedSide> {
  const { loaded, graph, environment, versions } = side;
  const evaluation = new Evaluation(environment, 'plan');
  const deployment = loaded.deployments.deployments.get(name);
  const assumed = comparison.assumptions
    .inputs(loaded.root.stack.variables)
    .flatMap(([variable, input]) => (input.source === 'caller' ? [[variable, input.value] as const] : []));
  const given = deployment && (await deploymentInputs(loaded, deployment, evaluation));
  const modules = new Map<string, PlannedSide>();
  const log = new FaultLog();

  const visit = async (instance: ComponentInstance): Promise<Value> => {
    const { address, callee, fate, arguments: given } = instance;
    if (callee.opaque || fate !== 'keep') return freeTerm(address, address);
    if (!callee.module || !given) return UNKNOWN;
    const { configuration } = callee.module;
    const evaluator = componentEvaluator(configuration, { ...environment, survivesErrors: true }, given.inputs);
    const component = { address, providers: providerOracle(instance) };
    const planned = await planSide(
      { inputs: new Map(), configuration, evaluator, versions, diagnostics: [], component, files: side.files },
      comparison,
      baseline?.priorOf(address),
    );
    modules.set(address, planned);
    log.addFromInstance(inComponent(address, planned.diagnostics));
    return plannedOutputs(configuration, planned.plan);
  };
  const { claims, outputs } = await walkStack({
    graph,
    evaluation,
    inputs: given && new Map([...given, ...assumed]),
    inventory: baseline?.inventory ?? new Inventory(),
    destroy: deployment?.destroy,
    visit,
  });
  const blocks = new Set(loaded.callees.map(({ block }) => block));
  const diagnostics = distinctDiagnostics([...evaluation.log.take(), ...claims.diagnostics, ...log.take()]);
  return {
    claims,
    outputs: deployment?.destroy ? new Map() : outputs,
    modules,
    declares: (path) => blocks.has(formatBlock(path)),
    // A stack defers what a module on its own would refuse.
    diagnostics: diagnostics.filter((found) => !isPendingRepetition(found)),
  };
}

function providerOracle(instance: ComponentInstance): ProviderOracle {
  return {
    providerConfig(address) {
      const passed = passedProvider(instance, address);
      const config =
        passed && 'config' in passed ? passed.config : objectValue(passed ? [['configuration', passed]] : []);
      return Promise.resolve({ address, config, range: undefined });
    },
  };
}
