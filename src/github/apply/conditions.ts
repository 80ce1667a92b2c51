/** What must hold before state is changed. Each refusal says what to do next. */
import { hasErrors } from '../../language/diagnostics';
import { markdownCode, markdownText } from '../../review/report/escape';
import type { Reply } from '../comments';
import { recoveryAdvice } from '../locks/locks';
import type { PullRequest } from '../payloads';
import { Refusal } from '../refusal';
import { freshTarget, namesWhere, type Assessment } from '../review/assessment';
import { requireReview } from '../review/history';
import { newSettingsAdvice, updateBranchAdvice } from '../review/next-step';
import { listNames } from '../review/presentation';
import { findingsOf, verdictOf, type RecordedProject, type ReviewRecord } from '../review/record';
import type { Runner } from '../reviewer';
import type { Session } from '../session';
import { baseBranchAdvice, isDeployable } from './base-branch';

/** A change of state on behalf of a pull request, which a command or a merge asks for. */
export interface ApplyContext {
  readonly session: Session;
  /** As it is now. */
  readonly pull: PullRequest;
  readonly reply: Reply;
}

export function requireRunner({ session }: ApplyContext): Runner {
  const { runner } = session.host.reviewer;
  if (!runner)
    throw new Refusal('Engines that run code are off for this repository. Ask whoever runs Planwright to allow them.');
  return runner;
}

export async function requireDeployableBase({ session, pull }: ApplyContext, { preview }: Assessment): Promise<void> {
  if (!(await isDeployable(session, pull, preview.settings.settings))) throw new Refusal(baseBranchAdvice(pull));
}

export function requireSettingsInForce(assessment: Assessment, names: readonly string[]): void {
  const edited = namesWhere(assessment, ({ hasNewSettings }) => hasNewSettings).filter((name) => names.includes(name));
  if (edited.length > 0) throw new Refusal(newSettingsAdvice(edited));
}

export function requireSoundReview({ preview, unsaved }: Assessment): void {
  if (unsaved[0]) throw new Refusal(recoveryAdvice(unsaved[0]));
  if (hasErrors(preview.review.diagnostics)) {
    throw new Refusal(
      'The review has errors outside any project, such as in the settings. Fix them, then comment `/plan`.',
    );
  }
}

/** What may not be merged may not be applied either. */
export function requireNoFindings({ preview }: Assessment, record: ReviewRecord, names: readonly string[]): void {
  const findings = findingsOf(verdictOf(record, preview.settings.settings.gate));
  const finding = findings.find(({ project }) => project === undefined || names.includes(project));
  if (!finding) return;
  const what =
    finding.project === undefined
      ? `this pull request: ${markdownText(finding.message).replace(/\.$/, '')}`
      : `${markdownCode(finding.project)} for \`${finding.kind}\``;
  throw new Refusal(`The gate blocks ${what}. Fix that, or have a maintainer comment \`/accept\`.`);
}

function refuseIfBehind(pull: PullRequest, changed: ReadonlyMap<string, readonly string[]>): void {
  if (changed.size === 0) return;
  throw new Refusal(
    pull.merged
      ? `The branch has just changed what ${listNames([...changed.keys()])} reads. Comment \`/plan\`.`
      : `${updateBranchAdvice(pull, changed)} Then have the new plan approved.`,
  );
}

/** Applying from a branch that lacks what was merged meanwhile would undo it. This goes by what the preview saw. */
export function requireNotBehind({ pull }: ApplyContext, { preview }: Assessment, names: readonly string[]): void {
  const paths = names.map((name) => [name, preview.readiness.get(name)!.behind] as const);
  refuseIfBehind(pull, new Map(paths.filter(([, behind]) => behind.length > 0)));
}

/** The same, of the base branch as it is now, for when the locks are held. */
export async function requireCurrentBase(
  { session, pull }: ApplyContext,
  assessment: Assessment,
  names: readonly string[],
): Promise<void> {
  const { target, preview } = assessment;
  const span = { from: pull.merged ? target.head : preview.mergeBase, to: `refs/heads/${pull.base.ref}` };
  refuseIfBehind(
    pull,
    await session.host.reviewer.changedInputs(await freshTarget(session, assessment), preview, names, span),
  );
}

/** Another run may have applied or planned between the checks and the taking of the locks. */
export async function requireUnchanged(
  { session, pull }: ApplyContext,
  projects: readonly RecordedProject[],
): Promise<void> {
  const { record } = await requireReview(session, pull);
  const standings = new Set(record.projects.map(({ standing }) => JSON.stringify(standing)));
  if (!projects.every(({ standing }) => standings.has(JSON.stringify(standing)))) {
    throw new Refusal('Another run has just applied or planned this. Read the review comment before you try again.');
  }
}
