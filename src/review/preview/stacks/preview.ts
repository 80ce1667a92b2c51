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
import { gapAfter, isIncomplete } from '../base/gaps';
import { attribute, type Attributed } from '../base/inherited';
import { addUnevaluated } from '../base/unevaluated-objects';
import { assumedFiles } from '../inputs/assumed-inputs';
import { caveatFields, type Caveats } from '../caveats';
import { rootMove } from '../preview';
import type { Comparison } from '../side';
import { withinComponent } from '../../addresses';
import { splitComponent } from '../../addresses';
import { addTo } from '../../../language/groups';
import type { Move } from '../../result';
import { compareDeployment, type Existing, type StackBase } from './comparison';
import { stackFacts } from './facts';
import { loadStackSide, walkSide, type Baseline, type StackSide } from './side';

type Outcome = Pick<PreviewResult, 'plan' | 'components' | 'gaps' | 'replan'> &
  Attributed & { readonly caveats?: Caveats };

export async function previewDeployment(
  request: PreviewRequest,
  deployment: string | undefined,
): Promise<PreviewResult> {
  const comparison = {
    request,
    loader: request.loader ?? new ModuleLoader(),
    assumptions: new Assumptions(request.assume),
  };
  const loadSides = async (): Promise<(StackSide | undefined)[]> => [
    request.head && (await loadStackSide(request.head, comparison)),
    request.base && (await loadStackSide(request.base, comparison)),
  ];
  let [head, base] = await loadSides();
  if (request.isLopsided?.()) [head, base] = await loadSides();
  const { caused, inherited, caveats, ...outcome } = await compare(base, head, deployment, {
    ...comparison,
    versions: head?.versions,
  });
  return {
    ...outcome,
    ...caveatFields(caveats, base?.versions, head?.versions),
    ...stackFacts(base?.loaded, head?.loaded),
    diagnostics: caused.map(toJsonDiagnostic),
    inherited: inherited.map(toJsonDiagnostic),
    assumptions: assumedFiles(request.head?.files, inherited),
  };
}

async function validate(side: StackSide | undefined): Promise<Diagnostic[]> {
  return side ? [...side.diagnostics, ...(await validateStack(side.loaded, side.graph, side.environment))] : [];
}

/** A stack with no deployment is only validated. */
async function compare(
  base: StackSide | undefined,
  head: StackSide | undefined,
  deployment: string | undefined,
  comparison: Comparison,
): Promise<Outcome> {
  const invalid = await validate(head);
  const oldInvalid = invalid.length > 0 ? await validate(base) : [];
  const against = (diagnostics: readonly Diagnostic[], old: readonly Diagnostic[]): Attributed =>
    attribute(
      { dir: head?.loaded.root.location.dir ?? '.', diagnostics: distinctDiagnostics(diagnostics) },
      base && { dir: base.loaded.root.location.dir, diagnostics: old },
    );
  const validated = against(invalid, oldInvalid);
  if (hasErrors(validated.caused) || deployment === undefined) return { plan: null, ...validated };

  const { faults: baseFaults, ...applied } = await applyBase(base, head, deployment, comparison);
  const planWith = async (moves: readonly Move[]): Promise<Outcome> => {
    const walked = head && (await walkSide(head, deployment, comparison, baselineOf(applied, moves)));
    const { caused, inherited } = against([...invalid, ...(walked?.diagnostics ?? [])], [...oldInvalid, ...baseFaults]);
    if (hasErrors(caused)) return { plan: null, caused, inherited };
    const { plan, components, diagnostics, caveats } = compareDeployment(applied, walked);
    if (hasErrors(diagnostics)) return { plan: null, caused: [...caused, ...diagnostics], inherited };
    // A component whose arguments fail is not planned at all.
    const gaps = hasErrors(inherited) ? gapAfter('head', inherited) : gapAfter('base', baseFaults);
    return {
      plan,
      components,
      gaps,
      inherited,
      caveats,
      caused: [...caused, ...caveats.diagnostics, ...comparison.assumptions.unusedWarnings()],
    };
  };
  return { ...(await planWith([])), replan: async (moves) => (await planWith(moves)).plan };
}

async function applyBase(
  side: StackSide | undefined,
  head: StackSide | undefined,
  deployment: string,
  comparison: Comparison,
): Promise<StackBase & { faults: Diagnostic[] }> {
  const components = new Map<string, Existing>();
  if (!side) return { components, outputs: new Map(), faults: [] };
  const { claims, modules, outputs, diagnostics } = await walkSide(side, deployment, comparison);
  for (const instance of claims.instances().filter(({ fate }) => fate === 'keep')) {
    const planned = modules.get(instance.address);
    const module = planned && { ...planned, state: stateAsApplied(planned.plan, planned.evaluator) };
    if (module && isIncomplete(module)) {
      const later = head?.loaded.callees.find(
        ({ block, call }) => block === instance.callee.block && !call.removal,
      )?.module;
      const evaluator = later && componentEvaluator(later.configuration, head.environment);
      await addUnevaluated(module, evaluator && { evaluator }, comparison.loader);
    }
    components.set(instance.address, { instance, module });
  }
  const faults = [...side.diagnostics, ...side.graph.diagnostics, ...diagnostics];
  return { components, outputs, faults };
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
