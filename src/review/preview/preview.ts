/** The preview engine: plans the head against the base, which is evaluated as if it had been applied. */
import { DiagnosticError, distinctDiagnostics, hasErrors, type Diagnostic } from '../../language/diagnostics';
import { toJsonDiagnostic } from '../../language/diagnostics-json';
import { parseAddress, type Address } from '../../runtime/addresses/parse-address';
import { ModuleLoader } from '../../runtime/config/loader';
import type { JsonPlan } from '../../runtime/plan/json-plan';
import type { MoveStatement } from '../../runtime/plan/moves/statements';
import { State } from '../../runtime/state/state';
import type { Move } from '../result';
import { applyBase } from './base/applied-base';
import { editedRefusals, gapAfter, isIncomplete } from './base/gaps';
import { alwaysFails, attributeFaults, type Attributed } from './base/inherited';
import { addUnevaluated, withoutCreationsOf } from './base/unevaluated-objects';
import { caveatFields, type Caveats } from './caveats';
import { compareSides, deletionPlan } from './changes';
import { editedBlocks } from './edited-blocks';
import { addedMoves, locationsOf, opaqueModulesOf } from './facts';
import { assumedDefaults, assumedFiles, assumedOverrides } from './inputs/assumed-inputs';
import { Assumptions } from './inputs/assumptions';
import { missingValues } from './inputs/missing-values';
import { callersValues, placeholderValues } from './inputs/symbolic-variables';
import { breakingChanges } from './module-interface';
import { namedValues } from './named-values';
import { placementsOf } from './placements';
import type { PreviewRequest, PreviewResult, PreviewSide } from './request';
import { schemaFaults } from './schema-check/check';
import { loadSide, planSide, withTerms, type Comparison, type LoadedRoot, type PlannedSide } from './side';

interface Sides {
  readonly base?: LoadedRoot;
  readonly head?: LoadedRoot;
}

type Outcome = Omit<PreviewResult, 'diagnostics' | 'inherited' | 'locations' | 'addedMoves' | 'opaqueModules'> &
  Partial<Attributed> & { readonly caveats?: Caveats };

export async function previewProject(request: PreviewRequest): Promise<PreviewResult> {
  const comparison = {
    request,
    loader: request.loader ?? new ModuleLoader(),
    assumptions: new Assumptions(request.assume),
  };
  let sides = await loadSides(comparison);
  if (request.isLopsided?.()) sides = await loadSides(comparison);
  const { base, head } = sides;
  const {
    caused = [],
    inherited = [],
    plan,
    caveats,
    ...outcome
  } = await (head ? compare(base, head, { ...comparison, versions: head.versions }) : remove(base!, comparison));
  return {
    ...outcome,
    ...caveatFields(caveats, base?.versions, head?.versions),
    plan: plan && { ...plan, variables: namedValues([base, head]) },
    diagnostics: caused.map(toJsonDiagnostic),
    inherited: inherited.map(toJsonDiagnostic),
    hazards: request.isModule && base ? breakingChanges(base.configuration.root, head?.configuration.root) : [],
    evaluated: sides,
    locations: locationsOf(base?.configuration, head?.configuration),
    addedMoves: head && plan ? addedMoves(base?.configuration, head.configuration) : [],
    opaqueModules: head && plan ? opaqueModulesOf(head.configuration) : [],
  };
}

async function loadSides(comparison: Comparison): Promise<Sides> {
  const { request, loader } = comparison;
  const load = async (
    side: PreviewSide | undefined,
    other: PreviewSide | undefined,
  ): Promise<LoadedRoot | undefined> => {
    if (!side || !request.isModule) return side && loadSide(side, comparison);
    const root = other?.modules.root;
    return loadSide(side, comparison, callersValues(root && (await loader.load(root.tree, root.dir, root.name))));
  };
  return { head: await load(request.head, request.base), base: await load(request.base, request.head) };
}

async function remove(loaded: LoadedRoot, comparison: Comparison): Promise<Outcome> {
  // A caller of a module that is gone fails before it can destroy anything.
  if (comparison.request.isModule) return { plan: { format_version: '1.2' } };
  const base = await applyBase(loaded, comparison);
  if (isIncomplete(base)) await addUnevaluated(base, undefined, comparison.loader);
  return { plan: deletionPlan(base), outputs: { base: base.plan.outputs }, placements: placementsOf(base, undefined) };
}

async function compare(
  loadedBase: LoadedRoot | undefined,
  loadedHead: LoadedRoot,
  comparison: Comparison,
): Promise<Outcome> {
  const { request, loader, assumptions } = comparison;
  const invalid = [...loadedHead.diagnostics, ...(await loadedHead.evaluator.validate())];
  if (invalid.some(alwaysFails)) return { plan: null, caused: distinctDiagnostics(invalid) };

  const base = loadedBase && (await applyBase(loadedBase, comparison));
  const unevaluated = base && isIncomplete(base) ? await addUnevaluated(base, loadedHead, loader) : new Set<string>();
  const precedent = request.precedent && (await applyBase(await loadSide(request.precedent, comparison), comparison));
  const earlier = base ?? precedent;
  const placeholders = (earlier?.placeholders ?? []).filter(({ name }) => !loadedHead.inputs.has(name));
  const root = withTerms(loadedHead, placeholderValues(placeholders));
  const planWith = (moves: readonly Move[]): Promise<PlannedSide> =>
    planSide(root, comparison, {
      state: base?.state ?? new State(),
      opaque: base?.opaque,
      extraMoves: moves.map(rootMove),
    });
  const planOf = (planned: PlannedSide): JsonPlan => withoutCreationsOf(unevaluated, compareSides(base, planned).plan);

  const head = await planWith([]);
  const { caused, inherited } = await attributeFaults(head, invalid, earlier, request.isModule);
  // An encrypted file may hold the value.
  if (!request.isModule && !head.files?.encryptedVariables.size)
    caused.push(...missingValues(base, head, request.siblings));
  const outputs = { base: base?.plan.outputs, head: head.plan.outputs };
  if (hasErrors(caused)) return { plan: null, caused, inherited, outputs };

  const errors = countErrors(head.diagnostics);
  const compared = compareSides(base, head);
  return {
    plan: withoutCreationsOf(unevaluated, compared.plan),
    caused: [...caused, ...schemaFaults(earlier, head), ...compared.diagnostics, ...assumptions.unusedWarnings()],
    inherited,
    caveats: compared,
    outputs,
    placements: placementsOf(base, head),
    assumptions: [
      ...assumedDefaults(base, head),
      ...assumedOverrides(placeholders),
      ...assumedFiles(head.files, inherited),
    ],
    editedBlocks: base && editedBlocks(base, head),
    gaps: [
      ...(isIncomplete(head) ? gapAfter('head', inherited) : []),
      ...(base && isIncomplete(base) ? gapAfter('base', base.diagnostics) : []),
      ...editedRefusals(earlier, head, inherited),
    ],
    replan: (moves) =>
      planWith(moves).then((moved) => (countErrors(moved.diagnostics) > errors ? null : planOf(moved))),
  };
}

function countErrors(diagnostics: readonly Diagnostic[]): number {
  return diagnostics.filter(({ severity }) => severity === 'error').length;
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
