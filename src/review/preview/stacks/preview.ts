/** The preview of a stack's deployment: each component of the head is planned against the same one of the base. */
import { distinctDiagnostics, hasErrors, type Diagnostic } from '../../../language/diagnostics';
import { toJsonDiagnostic } from '../../../language/diagnostics-json';
import { ModuleLoader } from '../../../runtime/config/loader';
import { stateAsApplied } from '../../../runtime/plan/as-applied';
import { componentEvaluator } from '../../../runtime/stacks/component';
import { Inventory } from '../../../runtime/stacks/eval/instances';
import { validateStack } from '../../../runtime/stacks/validate';
import { State } from '../../../runtime/state/state';
import type { PreviewRequest, PreviewResult } from '../request';
import { Assumptions } from '../inputs/assumptions';
import { addUnevaluated, brokenBaseWarning } from '../broken-base';
import { rootMove } from '../preview';
import type { Comparison } from '../side';
import { withinComponent } from '../../addresses';
import { splitComponent } from '../../addresses';
import { addTo } from '../../../language/groups';
import type { Move } from '../../result';
import { compareDeployment, type Existing, type StackBase } from './comparison';
import { stackFacts } from './facts';
import { loadStackSide, walkSide, type Baseline, type StackSide } from './side';

type Outcome = Pick<PreviewResult, 'plan' | 'components'> & { readonly diagnostics: readonly Diagnostic[] };

export async function previewDeployment(
  request: PreviewRequest,
  deployment: string | undefined,
): Promise<PreviewResult> {
  const comparison = {
    request,
    loader: request.loader ?? new ModuleLoader(),
    assumptions: new Assumptions(request.assume),
  };
  const head = request.head && (await loadStackSide(request.head, comparison));
  const base = request.base && (await loadStackSide(request.base, comparison));
  const faults = head ? [...head.diagnostics, ...(await validateStack(head.loaded, head.graph, head.environment))] : [];
  const { diagnostics, ...outcome }: Outcome =
    hasErrors(faults) || deployment === undefined
      ? { plan: null, diagnostics: [] }
      : await compare(base, head, deployment, comparison);
  return {
    ...outcome,
    ...stackFacts(base?.loaded, head?.loaded),
    diagnostics: distinctDiagnostics([...faults, ...diagnostics]).map(toJsonDiagnostic),
  };
}

async function compare(
  base: StackSide | undefined,
  head: StackSide | undefined,
  deployment: string,
  comparison: Comparison,
): Promise<Outcome> {
  const { caveats, ...applied } = await applyBase(base, head, deployment, comparison);
  const walked =
    head && (await walkSide(head, deployment, comparison, baselineOf(applied, comparison.request.extraMoves)));
  const faults = walked?.diagnostics ?? [];
  if (hasErrors(faults)) return { plan: null, diagnostics: faults };
  const { plan, components, diagnostics } = compareDeployment(applied, walked);
  if (hasErrors(diagnostics)) return { plan: null, diagnostics: [...faults, ...diagnostics] };
  return { plan, components, diagnostics: [...faults, ...caveats, ...comparison.assumptions.unusedWarnings()] };
}

async function applyBase(
  side: StackSide | undefined,
  head: StackSide | undefined,
  deployment: string,
  comparison: Comparison,
): Promise<StackBase & { caveats: Diagnostic[] }> {
  const components = new Map<string, Existing>();
  if (!side) return { components, outputs: new Map(), caveats: [] };
  const { claims, modules, outputs, diagnostics } = await walkSide(side, deployment, comparison);
  for (const instance of claims.instances().filter(({ fate }) => fate === 'keep')) {
    const planned = modules.get(instance.address);
    const module = planned && { ...planned, state: stateAsApplied(planned.plan, planned.evaluator) };
    if (module && hasErrors(module.diagnostics)) {
      const later = head?.loaded.callees.find(
        ({ block, call }) => block === instance.callee.block && !call.removal,
      )?.module;
      const evaluator = later && componentEvaluator(later.configuration, head.environment);
      await addUnevaluated(module.state, module, evaluator && { evaluator }, comparison.loader);
    }
    components.set(instance.address, { instance, module });
  }
  const faults = [...side.diagnostics, ...side.graph.diagnostics, ...diagnostics];
  return { components, outputs, caveats: hasErrors(faults) ? [brokenBaseWarning(faults)] : [] };
}

function baselineOf({ components }: StackBase, extraMoves: readonly Move[]): Baseline {
  const moves = new Map<string, Move[]>();
  for (const move of extraMoves) {
    addTo(moves, splitComponent(move.from)[0], withinComponent(move));
  }
  return {
    inventory: new Inventory(Array.from(components.values(), ({ instance }) => instance.path)),
    priorOf(address) {
      const module = components.get(address)?.module;
      return {
        state: module?.state ?? new State(),
        opaque: module?.opaque,
        extraMoves: (moves.get(address) ?? []).map(rootMove),
      };
    },
  };
}
