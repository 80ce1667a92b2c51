/** What the review comment tells people to do next, and its notes on why. All of it is Markdown. */
import { markdownCode } from '../../review/report/escape';
import { SETTINGS_PATHS } from '../../review/settings/settings';
import { baseBranchAdvice, isDeployable } from '../apply/base-branch';
import { recoveryAdvice } from '../locks/locks';
import type { PullRequest } from '../payloads';
import { isTrusted } from '../permissions';
import type { Session } from '../session';
import { namesWhere, type Assessment } from './assessment';
import type { Combined } from './combine';
import { listNames, stateOf } from './presentation';
import { awaitsApply } from './record';

export function newSettingsAdvice(names: readonly string[]): string {
  return (
    `Merge the settings first, in a pull request of their own. This one changes those of ${listNames(names)} in ` +
    `${markdownCode(SETTINGS_PATHS[0]!)}, which is read from the default branch, so a real plan would use the old ones.`
  );
}

/** `changed` has the paths that each project reads and that the base branch has changed. */
export function updateBranchAdvice({ base }: PullRequest, changed: ReadonlyMap<string, readonly string[]>): string {
  return (
    `The base branch has changed ${listNames([...new Set([...changed.values()].flat())])}, which ` +
    `${listNames([...changed.keys()])} reads. Update the branch: merge or rebase onto ${markdownCode(base.ref ?? base.sha)}.`
  );
}

/** The projects whose real plan lacks what the base branch has gained, unless nothing is left to do for them. */
function behindBase({ preview }: Assessment, { record }: Combined): Map<string, readonly string[]> {
  const unsettled = record.projects.filter(({ standing }) => !['applied', 'no-changes'].includes(standing.outcome));
  const paths = unsettled.map(({ name }) => [name, preview.readiness.get(name)?.behind ?? []] as const);
  return new Map(paths.filter(([, behind]) => behind.length > 0));
}

/** What makes the plans themselves misleading, and so comes before whatever they show. */
function obstacle(pull: PullRequest, assessment: Assessment, combined: Combined): string | undefined {
  const [unsaved] = assessment.unsaved;
  if (unsaved) return recoveryAdvice(unsaved);
  const edited = namesWhere(assessment, ({ hasNewSettings }) => hasNewSettings);
  if (edited.length > 0) return newSettingsAdvice(edited);
  const behind = behindBase(assessment, combined);
  if (behind.size === 0) return undefined;
  return `${updateBranchAdvice(pull, behind)} Until then, a real plan can seem to undo those changes.`;
}

function missingPlanAdvice(session: Session, pull: PullRequest): string {
  if (!session.host.reviewer.runner) return 'Ask whoever runs Planwright to allow real plans for this repository.';
  if (pull.merged || isTrusted(session, pull)) return 'Comment `/plan` for the real plans.';
  return `A real plan runs this pull request's code. Once a maintainer has read it, they can comment \`/plan ${pull.head.sha}\`.`;
}

/** `undefined` leaves it to the report. */
export async function nextStep(
  session: Session,
  pull: PullRequest,
  assessment: Assessment,
  combined: Combined,
): Promise<string | undefined> {
  const { record, review } = combined;
  const { settings } = assessment.preview.settings;
  const { blockers } = review.verdict;
  const first = obstacle(pull, assessment, combined);
  if (first !== undefined || blockers.some(({ kind }) => kind === 'error')) return first;
  if (blockers.some(({ kind }) => kind === 'missing-result')) return missingPlanAdvice(session, pull);
  if (stateOf(review.verdict) === 'failure') return 'Fix the findings, or have a maintainer comment `/accept`.';
  if (!record.projects.some(awaitsApply)) return undefined;
  if (pull.merged) return 'Someone other than the author reviews the plan, then comments `/apply`.';
  const mayApply = await session.attempt('read the base branch', () => isDeployable(session, pull, settings));
  if (mayApply === false) return baseBranchAdvice(pull);
  if (review.projects.some(({ suggestedMoves }) => suggestedMoves.length > 0)) {
    return 'Add the suggested `moved` blocks before `/apply`.';
  }
  return settings.apply.on_merge && settings.gate.require === 'plan'
    ? 'Review and approve the plan. Merging applies it.'
    : 'Review and approve the plan, then comment `/apply`.';
}

/** Why the review has projects that the diff does not touch. */
export function notesOnEarlierApplies({ dropped, preview }: Assessment, { restored }: Combined): string[] {
  const vanished = dropped.filter((name) => !preview.projects.some((project) => project.name === name));
  const reverted = dropped.filter((name) => !vanished.includes(name) && !restored.includes(name));
  const note = (names: readonly string[], rest: string): string[] =>
    names.length > 0
      ? [`⚠️ ${listNames(names)} was applied from an earlier commit, wholly or in part, and ${rest}`]
      : [];
  return [
    ...note(reverted, 'this one no longer changes it. It stays in the review until its plan is clean.'),
    ...note(
      vanished,
      'this one no longer has it. What was applied is still there: destroy it, or `/accept` that it stays.',
    ),
  ];
}
