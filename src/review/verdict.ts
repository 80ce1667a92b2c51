import { hasErrors } from '../language/diagnostics';
import type { JsonDiagnostic } from '../language/diagnostics-json';
import { countOf } from '../language/text';
import { findDataLoss } from './findings/data-loss';
import { destructiveChanges } from './plans/actions';
import type { Blocker, EngineName, FindingKind, Outcome, ProjectResult, UnpreviewedFile, Verdict } from './result';
import type { GateSettings } from './settings/settings';

/** All that the gate needs of a project's result: small enough to store, and to decide from again later. */
export interface ProjectStanding {
  readonly name: string;
  readonly engine: ProjectResult['engine'];
  readonly outcome: Outcome;
  readonly digest: string | null;
  readonly findings: readonly FindingKind[];
  readonly abandonsState?: boolean;
  /** A module that nothing here calls. It has no state, so there is nothing to apply. */
  readonly isModule?: boolean;
}

/** A maintainer's acceptance of the findings in one plan. It lapses when the plan changes. */
export interface Waiver {
  readonly project: string;
  readonly digest: string | null;
}

export interface GateInput {
  /** Every project that needs a result, with the engine that must have made it. */
  readonly expected: readonly { readonly name: string; readonly engine: EngineName | 'external' }[];
  readonly results: readonly ProjectStanding[];
  readonly gate: GateSettings;
  readonly waivers?: readonly Waiver[];
  /** Faults outside any project. */
  readonly diagnostics?: readonly Pick<JsonDiagnostic, 'severity' | 'summary'>[];
  readonly unpreviewed?: readonly Pick<UnpreviewedFile, 'path'>[];
  readonly unformatted?: readonly { readonly path: string }[];
}

const FINDINGS: Readonly<Partial<Record<FindingKind, { message: string; found: (result: ProjectResult) => boolean }>>> =
  {
    destroy: {
      message: 'destroys resources, or leaves them unmanaged',
      found: ({ plan, hazards, possibleDestroys = [] }) =>
        possibleDestroys.length > 0 ||
        (plan !== null && destructiveChanges(plan).length > 0) ||
        hazards.some(({ kind }) => kind === 'unmanaged-resources'),
    },
    'data-loss': {
      message: 'destroys, or may destroy, resources that hold data',
      found: (result) => findDataLoss(result).length > 0,
    },
    'unmoved-rename': {
      message: 'renames resources without a moved block',
      found: ({ suggestedMoves, hazards }) =>
        suggestedMoves.length > 0 ||
        hazards.some(({ kind }) =>
          ['ambiguous-rename', 'rename-needs-state-mv', 'moved-between-projects'].includes(kind),
        ),
    },
    deferred: {
      message: 'has changes that need another round',
      found: ({ outcome, plan }) => outcome === 'deferred' || (plan?.deferred_changes?.length ?? 0) > 0,
    },
    warning: {
      message: 'has warnings',
      found: ({ diagnostics, hazards, policy = [] }) =>
        hazards.length + policy.length > 0 || diagnostics.some(({ severity }) => severity === 'warning'),
    },
    policy: {
      message: 'breaks a rule of the policy',
      found: ({ policy = [] }) => policy.some(({ status, severity }) => status === 'broken' && severity === 'error'),
    },
  };

export function standingOf(result: ProjectResult): ProjectStanding {
  const { name, engine, outcome, digest, abandonsState, isModule } = result;
  const findings = (Object.keys(FINDINGS) as FindingKind[]).filter((kind) => FINDINGS[kind]!.found(result));
  return {
    name,
    engine,
    outcome: hasErrors(result.diagnostics) ? 'failed' : outcome,
    digest,
    findings,
    abandonsState,
    isModule,
  };
}

export function decideVerdict({
  expected,
  results,
  gate,
  waivers = [],
  diagnostics = [],
  unpreviewed = [],
  unformatted = [],
}: GateInput): Verdict {
  const standings = new Map(results.map((result) => [result.name, result]));
  const blockers: Blocker[] = diagnostics
    .filter(({ severity }) => severity === 'error' || gate.block.includes('warning'))
    .map(({ severity, summary }) => ({ kind: severity, message: summary }));
  // The gate cannot vouch that a file which it has not seen destroys nothing.
  if (unpreviewed.length > 0 && (gate.block.includes('unpreviewed') || gate.block.includes('destroy'))) {
    blockers.push({
      kind: 'unpreviewed',
      message: `${countOf(unpreviewed.length, 'changed file was', 'changed files were')} not previewed.`,
    });
  }
  if (unformatted.length > 0 && gate.block.includes('format')) {
    blockers.push({
      kind: 'format',
      message: `${countOf(unformatted.length, 'changed file is', 'changed files are')} not formatted.`,
    });
  }
  for (const { name, engine } of expected) {
    const standing = standings.get(name);
    const waived = waivers.some(({ project, digest }) => project === name && digest === standing?.digest);
    for (const [kind, what] of objections(engine, standing, gate, waived)) {
      blockers.push({ kind, project: name, message: `${name} ${what}.` });
    }
  }
  return { passed: blockers.length === 0, blockers };
}

function objections(
  engine: ProjectStanding['engine'],
  standing: ProjectStanding | undefined,
  gate: GateSettings,
  waived: boolean,
): [Blocker['kind'], string][] {
  if (!standing) return [['missing-result', 'has no result yet']];
  if (standing.outcome === 'failed') return [['error', 'has errors']];
  if (standing.engine === 'preview' && engine !== 'preview') {
    return [['missing-result', `has only a preview, and needs a plan by the ${engine} engine`]];
  }
  if (standing.outcome === 'applied') return [];
  // There is nothing left to apply, so only a person can say that the resources are gone or looked after.
  if (standing.abandonsState) return waived ? [] : [['destroy', 'is deleted, which leaves its resources unmanaged']];
  const blocked = waived ? [] : standing.findings.filter((kind) => kind === 'policy' || gate.block.includes(kind));
  const found = blocked.map((kind): [Blocker['kind'], string] => [kind, FINDINGS[kind]!.message]);
  if (gate.require === 'apply' && standing.outcome !== 'no-changes' && !standing.isModule) {
    const why = engine === 'preview' ? ', and its engine is the preview, which cannot apply' : '';
    found.push(['not-applied', `is not applied yet${why}`]);
  }
  return found;
}
