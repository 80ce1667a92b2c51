/** What must hold before state is changed. Each refusal says what to do next. */
import { countOf } from '../../language/text';
import { markdownCode } from '../../review/report/escape';
import { opinionsOf } from '../approvals';
import { Refusal } from '../refusal';
import { assess, type Assessment } from '../review/assessment';
import { requireReview } from '../review/history';
import { listNames } from '../review/presentation';
import type { RecordedProject } from '../review/record';
import type { Runner } from '../reviewer';
import { shortSha } from '../session';
import type { CommandContext } from './context';

export function requireOpen({ pull }: CommandContext): void {
  if (pull.state === 'closed') throw new Refusal('This pull request is closed. Reopen it, or open a new one.');
}

export function requireReady({ pull }: CommandContext): void {
  if (pull.draft) throw new Refusal('This pull request is a draft. Mark it ready for review first.');
}

export function refuseExternal(): never {
  throw new Refusal('These plans are made elsewhere. Run the workflow that makes them again, and apply them there.');
}

/** Previews an open pull request, to learn the projects that a command may choose from. */
export function assessOpenPull(context: CommandContext): Promise<Assessment> {
  const { session, pull } = context;
  requireOpen(context);
  if (session.host.reviewer.externalPlans) refuseExternal();
  return assess(session, pull.base.sha, pull.head.sha);
}

export function requireRunner({ session }: CommandContext): Runner {
  const { runner } = session.host.reviewer;
  if (!runner)
    throw new Refusal('Engines that run code are off for this repository. Ask whoever runs Planwright to allow them.');
  return runner;
}

/** A command that was written before a plan was shown cannot have meant that plan. */
export function requireSeen({ origin }: CommandContext, projects: readonly RecordedProject[]): void {
  const unseen = projects.filter(({ premature }) => premature?.comments.some((id) => id === origin.commentId));
  if (unseen.length > 0) {
    throw new Refusal(
      `The plan of ${listNames(unseen.map(({ name }) => name))} is newer than the command. Read it, then comment again.`,
    );
  }
}

export async function requireApproval(
  context: CommandContext,
  { preview }: Assessment,
  projects: readonly RecordedProject[],
): Promise<void> {
  const { session, pull } = context;
  const needed = preview.settings.settings.apply.approvals;
  const { approvals, objectors } = await opinionsOf(session, pull);
  if (objectors.length > 0) {
    throw new Refusal(
      `${listNames(objectors)} requested changes. They must approve, or that review must be dismissed.`,
    );
  }
  if (approvals.length < needed) {
    throw new Refusal(
      `Commit ${shortSha(pull.head.sha)} needs ${countOf(needed, 'approval')} and has ${approvals.length}. ` +
        'Ask for a review from someone other than the author who has write permission. A push voids earlier approvals.',
    );
  }
  const changed = projects.filter(
    ({ premature }) => approvals.filter((id) => !premature?.reviews.includes(id)).length < needed,
  );
  if (changed.length > 0) {
    const names = listNames(changed.map(({ name }) => name));
    throw new Refusal(`The plan of ${names} was replaced after it was approved. Ask for a new approval.`);
  }
}

/** Applying from a branch that lacks what was merged meanwhile would undo it. */
export async function requireCurrentBase(
  { session, pull }: CommandContext,
  { target, preview }: Assessment,
  names: readonly string[],
): Promise<void> {
  const { ref, sha } = pull.base;
  const span = { from: preview.mergeBase, to: ref === undefined ? sha : `refs/heads/${ref}` };
  const changed = await session.host.reviewer.changedInputs(target, preview, names, span);
  if (changed.size === 0) return;
  throw new Refusal(
    `The base branch has changed ${listNames([...new Set([...changed.values()].flat())])}, which ` +
      `${listNames([...changed.keys()])} reads. Merge or rebase onto ${markdownCode(ref ?? sha)}, and have the new plan approved.`,
  );
}

/** Another run may have applied or planned between the checks and the taking of the locks. */
export async function requireUnchanged(
  { session, pull }: CommandContext,
  projects: readonly RecordedProject[],
): Promise<void> {
  const { record } = await requireReview(session, pull);
  const standings = new Set(record.projects.map(({ standing }) => JSON.stringify(standing)));
  if (!projects.every(({ standing }) => standings.has(JSON.stringify(standing)))) {
    throw new Refusal('Another run has just applied or planned this. Read the review comment before you try again.');
  }
}
