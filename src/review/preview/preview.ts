/** The preview engine: plans the head against the base, which is evaluated as if it had been applied. */
import { DiagnosticError, distinctDiagnostics, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { toJsonDiagnostic } from '../../language/diagnostics-json';
import { parseAddress, type Address } from '../../runtime/addresses/parse-address';
import { ModuleLoader } from '../../runtime/config/loader';
import { stateAsApplied } from '../../runtime/plan/as-applied';
import type { JsonPlan } from '../../runtime/plan/json-plan';
import type { MoveStatement } from '../../runtime/plan/moves/statements';
import { State } from '../../runtime/state/state';
import type { Move } from '../result';
import type { PreviewRequest, PreviewResult } from './request';
import { Assumptions } from './inputs/assumptions';
import { excuseOldErrors, lostValues } from './base-faults';
import { addUnevaluated, brokenBaseWarning } from './broken-base';
import { comparisonPlan, deletionPlan, type AppliedBase } from './changes';
import { addedMoves, locationsOf, opaqueModulesOf } from './facts';
import { loadSide, planSide, type Comparison, type LoadedSide } from './side';

interface Outcome {
  readonly diagnostics: readonly Diagnostic[];
  readonly plan?: JsonPlan;
  readonly base?: LoadedSide;
}

export async function previewProject(request: PreviewRequest): Promise<PreviewResult> {
  const comparison = {
    request,
    loader: request.loader ?? new ModuleLoader(),
    assumptions: new Assumptions(request.assume),
  };
  const head = request.head && (await loadSide(request.head, comparison));
  const faults = head ? await validate(head, request) : [];
  const { diagnostics, plan, base }: Outcome =
    hasErrors(faults) || request.validateOnly ? { diagnostics: [] } : await compare(head, comparison);
  return {
    diagnostics: distinctDiagnostics([...faults, ...diagnostics]).map(toJsonDiagnostic),
    plan: plan ?? null,
    locations: locationsOf(base?.configuration, head?.configuration),
    addedMoves: head ? addedMoves(base?.configuration, head.configuration) : [],
    opaqueModules: head && plan ? opaqueModulesOf(head.configuration) : [],
  };
}

async function validate(head: LoadedSide, { validateOnly }: PreviewRequest): Promise<Diagnostic[]> {
  const faults = [...head.diagnostics, ...(await head.evaluator.validate())];
  // A module's caller, or Terragrunt, may supply a provider alias that the module does not declare.
  return faults.filter(({ title }) => !validateOnly || title !== 'Provider configuration not present');
}

async function compare(head: LoadedSide | undefined, comparison: Comparison): Promise<Outcome> {
  const base = await applyBase(head, comparison);
  const caveats = base && hasErrors(base.diagnostics) ? [brokenBaseWarning(base.diagnostics)] : [];
  if (!head) return { base, diagnostics: caveats, plan: base && deletionPlan(base) };

  const extraMoves = comparison.request.extraMoves.map(rootMove);
  const planned = await planSide(head, comparison, {
    state: base?.state ?? new State(),
    opaque: base?.opaque,
    extraMoves,
  });
  const untouched = base && hasErrors(planned.diagnostics) && comparison.request.isUntouched?.();
  const faults = [
    ...(untouched ? excuseOldErrors(base, planned) : planned.diagnostics),
    ...(base ? lostValues(base, head) : []),
  ];
  if (hasErrors(faults)) return { base, diagnostics: faults };
  const notes = untouched ? [] : [...caveats, ...comparison.assumptions.unusedWarnings()];
  return { base, diagnostics: [...faults, ...notes], plan: comparisonPlan(base, planned) };
}

async function applyBase(head: LoadedSide | undefined, comparison: Comparison): Promise<AppliedBase | undefined> {
  const { request, loader } = comparison;
  if (!request.base) return undefined;
  const base = await planSide(await loadSide(request.base, comparison), comparison);
  const state = stateAsApplied(base.plan, base.evaluator);
  if (hasErrors(base.diagnostics)) await addUnevaluated(state, base, head, loader);
  return { ...base, state };
}

/** The move as a `moved` block of the root module. */
export function rootMove({ from, to }: Move): MoveStatement {
  return { scope: [], from: addressOf(from), to: addressOf(to) };
}

function addressOf(text: string): Address {
  const address = parseAddress(text);
  if ('severity' in address) throw new DiagnosticError(address);
  return address;
}
