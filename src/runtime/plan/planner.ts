/** Compares a configuration with a state. It touches no backend and applies nothing. */
import {
  DiagnosticError,
  distinctDiagnostics,
  error,
  hasErrors,
  warning,
  type Diagnostic,
} from '../../language/diagnostics';
import { compareText } from '../../language/text';
import type { Value } from '../../language/values/value';
import { compareInstances, formatInstance } from '../addresses/addresses';
import type { DesiredInstance, InstanceResult, ProviderOracle } from '../eval/glue';
import type { PlanningResult } from '../eval/planning';
import { whenReady, type Eventually } from '../eventually';
import { PlanContext } from './context';
import { narrowCreateBeforeDestroy } from './create-before-destroy';
import { planData } from './data';
import { Ephemerals } from './ephemeral';
import { existingObjects } from './existing';
import { planLeftovers } from './leftovers';
import { planManaged, unplannedValue } from './managed';
import { NO_MOVES, applyMoves } from './moves/apply-moves';
import { declaredMoves, type MoveStatement } from './moves/statements';
import { validateMoves } from './moves/validate';
import { changesState, planOutputs } from './outputs';
import type { Plan, ResourceChange } from './plan';
import { Removals } from './removed';
import type { PlanRequest } from './request';
import { buildSteps } from './steps';
import type { Subject } from './subject';

export interface PlanResult extends Pick<PlanningResult, 'incomplete' | 'imports'> {
  /** For provider configurations that no resource asked for. Absent if the configuration was not evaluated. */
  readonly providerOracle?: ProviderOracle;
  /** After an error it holds what could be planned, and is not applyable. */
  readonly plan: Plan;
  readonly diagnostics: readonly Diagnostic[];
  /** The declared and extra statements whose source was not in the state. */
  readonly unmatchedMoves: readonly MoveStatement[];
}

type Evaluated = Pick<PlanningResult, 'outputs' | 'checks' | 'variables' | 'diagnostics' | 'incomplete' | 'imports'> & {
  readonly hasFaultyMoves?: boolean;
};

export async function createPlan(request: PlanRequest): Promise<PlanResult> {
  const { configuration, targets = [], signal } = request;
  const state = request.state.clone();
  const statements = [...declaredMoves(configuration), ...(request.extraMoves ?? [])];
  const moves = request.adopted ? NO_MOVES : applyMoves(configuration, statements, state, targets);
  const removals = new Removals(configuration);
  const context = new PlanContext(request, state, moves.moved);
  const diagnostics = [...optionWarnings(request), ...moves.diagnostics, ...removals.diagnostics];
  let evaluated: Evaluated = {
    outputs: new Map(),
    checks: [],
    variables: new Map(),
    diagnostics: [],
    incomplete: true,
    imports: [],
  };
  if (!hasErrors(diagnostics))
    evaluated = await whileInterruptible(request, () => planObjects(context, statements, removals));
  diagnostics.push(...evaluated.diagnostics, ...unmatchedReplacements(context));
  // Moves that swap two objects lead in a circle, but that their sources still exist says more.
  if (!evaluated.hasFaultyMoves) diagnostics.push(...moves.cycles);
  if (signal?.aborted)
    diagnostics.push(error('Operation cancelled', 'The plan was interrupted before it was complete.'));
  const plan = assemble(context, evaluated, diagnostics);
  const { incomplete, imports } = evaluated;
  return {
    plan,
    diagnostics: distinctDiagnostics(diagnostics),
    unmatchedMoves: moves.unmatched,
    incomplete,
    imports,
    providerOracle: context.oracle,
  };
}

/** Passes an interrupt on to the providers for as long as `work` runs. */
export async function whileInterruptible<T>(
  { signal, providers }: Pick<PlanRequest, 'signal' | 'providers'>,
  work: () => Promise<T>,
): Promise<T> {
  const stop = (): void => void providers.stop();
  signal?.addEventListener('abort', stop);
  try {
    return await work();
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}

async function planObjects(
  context: PlanContext,
  statements: readonly MoveStatement[],
  removals: Removals,
): Promise<Evaluated> {
  const { evaluator, configuration, targets, allowDeferral, planOpaqueModule, now } = context.request;
  const { mode, ledger } = context;
  const ephemerals = new Ephemerals(now);
  const found: (readonly Diagnostic[])[] = [];
  let result: PlanningResult;
  let moveFaults: Diagnostic[];
  try {
    result = await evaluator.drivePlanning(
      (oracle) => {
        context.oracle = oracle;
        return {
          planInstance: (desired) => planInstance(context, ephemerals, desired),
          ...existingObjects(context),
          planOpaqueModule,
        };
      },
      // What does not exist is unknown to a destroy, which has no need of the instances that hang on it.
      {
        targets,
        allowDeferral: allowDeferral === true || mode === 'destroy',
        mode,
        skipsArguments: context.skipsArguments,
        onlyVariables: mode === 'destroy' && context.state.isEmpty,
      },
    );
    const standingOf: PlanningResult['standingOf'] = (address) => result.standingOf(address);
    found.push(
      result.diagnostics,
      await planLeftovers(context, standingOf, removals).catch(asDiagnostics),
      result.lateDiagnostics(),
    );
    moveFaults = validateMoves(statements, {
      root: configuration.root,
      instancesOf: (calls) => ledger.moduleInstances(calls),
      standingOf,
    });
    found.push(moveFaults);
  } finally {
    found.push(await ephemerals.close());
  }
  return { ...result, diagnostics: found.flat(), hasFaultyMoves: moveFaults.length > 0 };
}

function asDiagnostics(failure: unknown): Diagnostic[] {
  if (failure instanceof DiagnosticError) return [failure.diagnostic];
  throw failure;
}

function planInstance(
  context: PlanContext,
  ephemerals: Ephemerals,
  desired: DesiredInstance,
): Eventually<InstanceResult> {
  const { address, provider, resource, config } = desired;
  const { request, limiter } = context;
  const validateAndPlan = (subject: Subject): Eventually<Value> => {
    if (request.signal?.aborted) subject.abandon();
    const isUnread = context.skipsArguments && address.mode === 'managed';
    return whenReady(
      isUnread ? {} : subject.provider.validateResource(address.mode, address.type, subject.bare(config)),
      (answer) => {
        subject.accept(answer);
        if (address.mode === 'ephemeral') return planEphemeral(context, ephemerals, subject, desired);
        return (address.mode === 'data' ? planData : planManaged)(context, subject, desired);
      },
    );
  };
  context.ledger.visit(desired);
  return whenReady(
    context.subject({ address, providerAddress: provider, desired, declaration: resource.config }),
    (subject) =>
      whenReady(
        limiter.run(() => subject.attempt(() => validateAndPlan(subject))),
        (value) => ({
          value: value && (request.expose?.(value, desired) ?? value),
          diagnostics: subject.diagnostics,
        }),
      ),
  );
}

async function planEphemeral(
  context: PlanContext,
  ephemerals: Ephemerals,
  subject: Subject,
  desired: DesiredInstance,
): Promise<Value> {
  const { symbolic } = context.request;
  if (symbolic || !context.deferralOf(desired)) return ephemerals.open(subject, desired, symbolic);
  context.ledger.noteDeferred(desired.address);
  return unplannedValue(subject, desired);
}

function compareChanges(a: ResourceChange, b: ResourceChange): number {
  return compareInstances(a.address, b.address) || compareText(a.deposed ?? '', b.deposed ?? '');
}

/** Adds to `diagnostics` any cycle among the steps. */
function assemble(context: PlanContext, evaluated: Evaluated, diagnostics: Diagnostic[]): Plan {
  const { request, state, ledger, mode } = context;
  const { targets = [], configuration } = request;
  const changes = narrowCreateBeforeDestroy(ledger.changes.sort(compareChanges), request.evaluator);
  const { steps, cycles } = buildSteps(changes, state, request.evaluator);
  if (!hasErrors(diagnostics)) diagnostics.push(...cycles);
  const errored = hasErrors(diagnostics);
  const outputs = planOutputs(context, evaluated.outputs);
  for (const { before, after } of outputs.values()) ledger.weigh(before, after);
  const hasWork =
    changes.some(({ action, previousAddress, importing }) => action !== 'no-op' || previousAddress || importing) ||
    [...outputs.values()].some((output) => changesState(output, mode)) ||
    (mode === 'refresh-only' && (ledger.relationsChanged || ledger.drift.some(({ action }) => action !== 'no-op')));
  return {
    mode,
    targets,
    changes,
    deferred: ledger.deferred.sort((a, b) => compareChanges(a.change, b.change)),
    drift: ledger.drift.sort(compareChanges),
    outputs,
    checks: evaluated.checks,
    variables: new Map(
      [...evaluated.variables].filter(([name]) => !configuration.root.module.variables.get(name)?.ephemeral),
    ),
    priorState: state,
    steps,
    errored,
    applyable: !errored && hasWork,
    complete: !errored && targets.length === 0 && ledger.deferred.length === 0 && !request.deferAll,
  };
}

function optionWarnings({ targets = [], adopted }: PlanRequest): Diagnostic[] {
  const detail =
    'With -target the plan may leave out changes that the configuration asks for. It is meant for recovering from ' +
    'mistakes, not for everyday use.';
  return targets.length > 0 && !adopted ? [warning('Resource targeting is in effect', detail)] : [];
}

function unmatchedReplacements({ request, ledger }: PlanContext): Diagnostic[] {
  return (request.replace ?? []).flatMap((address) => {
    const changes = ledger.changesOf(address);
    if (address.key !== undefined || !changes || changes.has(undefined)) return [];
    const example = formatInstance([...changes.values()][0]!.address);
    const detail = `-replace=${formatInstance(address)} replaces nothing, because the resource has several instances. Name one, as in -replace='${example}'.`;
    return [warning('Incompletely-matched force-replace resource instance', detail)];
  });
}
