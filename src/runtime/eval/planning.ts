/** Drives a planner: pushes each desired instance to it, in the order of their requirements. */
import type { Diagnostic } from '../../language/diagnostics';
import { UNKNOWN, type Value } from '../../language/values/value';
import type { InstanceAddress } from '../addresses/addresses';
import type { Address } from '../addresses/parse-address';
import type { Eventually } from '../eventually';
import { conclusionOf } from './conclusion';
import type { Environment } from './environment';
import type { Conclusion, ImportRequest, PlanGlue, ProviderOracle, Standing } from './glue';
import type { Graph } from './graph';
import { importsWithoutTarget } from './imports';
import { undeclaredInputs } from './inputs';
import { assignVariable } from './named-values';
import { isChecking, type Node } from './nodes';
import { providerOracle } from './providers';
import { handOver } from './resources';
import { standingOf } from './standing';
import { step } from './steps';
import { isTargeted, namesNode, selectNodes } from './targets';
import { Walk, type Job } from './walk';

export interface PlanningOptions {
  /** Only these and what they require are planned. None means everything. */
  readonly targets?: readonly Address[];
  /** An unknown repetition gives a placeholder instead of an error, as it always does in a preview. */
  readonly allowDeferral?: boolean;
  /** Conditions only warn in `refresh-only`. In `destroy` they are not reported, and check blocks are not run. */
  readonly mode?: 'normal' | 'refresh-only' | 'destroy';
  /** The arguments of managed resources are not evaluated. By default so in `refresh-only`. */
  readonly skipsArguments?: boolean;
  /** There is nothing to plan: only the root module's variables get their values, unvalidated. */
  readonly onlyVariables?: boolean;
}

export interface PlanningResult extends Conclusion {
  /** The root module's variables, converted and marked, with their defaults. */
  readonly variables: ReadonlyMap<string, Value>;
  /** Whether an error kept any object from being evaluated. */
  readonly incomplete: boolean;
  /** What the `import` blocks ask for, whether or not their targets are declared. */
  readonly imports: readonly (ImportRequest & { readonly to: InstanceAddress })[];
  standingOf(address: InstanceAddress): Standing;
  /** What the oracle has met since planning ended. */
  lateDiagnostics(): Diagnostic[];
}

const CONDITION_SEVERITIES = { normal: 'error', 'refresh-only': 'warning', destroy: undefined } as const;

export async function drivePlanning(
  graph: Graph,
  environment: Environment,
  buildGlue: (oracle: ProviderOracle) => PlanGlue,
  {
    targets = [],
    allowDeferral = false,
    mode = 'normal',
    skipsArguments = mode === 'refresh-only',
    onlyVariables,
  }: PlanningOptions,
): Promise<PlanningResult> {
  const instanceValue = (job: Job): Eventually<Value | undefined> => {
    const { node, address } = job;
    if (targets.length === 0 || !namesNode(targets, node) || isTargeted(targets, address)) {
      return handOver(job, walk, (desired) => glue.planInstance(desired));
    }
    return glue.priorValue?.(address, node.resource) ?? UNKNOWN;
  };
  const walk: Walk = new Walk(
    graph,
    environment,
    {
      phase: 'plan',
      onUnknown: allowDeferral || environment.symbolic ? 'placeholder' : 'error',
      conditionSeverity: CONDITION_SEVERITIES[mode],
      skipsArguments,
      instanceValue,
      existingInstances: (address, resource) => glue.existingInstances?.(address, resource),
      opaqueValue: (module) => glue.planOpaqueModule?.(module),
    },
    step,
  );
  const glue = buildGlue(providerOracle(walk));
  await (onlyVariables ? assignRootVariables(walk) : settleNeeded(walk, targets, mode));

  const { root } = walk;
  walk.log.addDistinct(importsWithoutTarget(walk));
  const conclusion = conclusionOf(walk);
  const variables = [...root.place.module.variables].flatMap(([name, variable]) => {
    const value = root.values.get(variable);
    return value ? [[name, value] as const] : [];
  });
  const undeclared = root.place.hollow ? [] : undeclaredInputs(environment.inputs, root.place.module);
  return {
    ...conclusion,
    diagnostics: [...graph.diagnostics, ...undeclared, ...conclusion.diagnostics],
    variables: new Map(variables),
    incomplete: walk.hasFailures,
    imports: [...walk.imports.values()],
    standingOf: (address) => standingOf(address, walk),
    lateDiagnostics: () => walk.log.take(),
  };
}

async function settleNeeded(walk: Walk, targets: readonly Address[], mode: PlanningOptions['mode']): Promise<void> {
  const { nodes } = walk.graph;
  const selected = targets.length > 0 ? selectNodes(nodes, targets) : nodes;
  // A provider is configured only if something needs it.
  await walk.settle(selected.filter((node) => node.kind !== 'provider' && !(mode === 'destroy' && isChecking(node))));
  if (targets.length > 0) await assignRootVariables(walk, new Set(selected));
}

/** A saved plan holds every root variable, also those that nothing in it reads. */
async function assignRootVariables(walk: Walk, settled: ReadonlySet<Node> = new Set()): Promise<void> {
  for (const node of walk.graph.nodes) {
    if (node.kind === 'variable' && !node.place.parent && !settled.has(node)) await assignVariable(node, walk);
  }
}
