/** What a command needs of its pull request, and of the moment at which it was written. */
import { baseBranchAdvice, isDeployable } from '../apply/base-branch';
import { Refusal } from '../refusal';
import { assessMergedPull, assessOpenPull, lineageOf } from '../review/assess-pull';
import type { Assessment } from '../review/assessment';
import { listNames } from '../review/presentation';
import type { RecordedProject } from '../review/record';
import type { CommandContext } from './context';

export function requireOpenOrMerged({ pull }: CommandContext): void {
  if (pull.state === 'closed' && !pull.merged)
    throw new Refusal('This pull request is closed. Reopen it, or open a new one.');
}

export function requireReady({ pull }: CommandContext): void {
  if (pull.draft) throw new Refusal('This pull request is a draft. Mark it ready for review first.');
}

export function refuseExternal(): never {
  throw new Refusal('These plans are made elsewhere. Run the workflow that makes them again, and apply them there.');
}

/** Previews the head, or once that is merged the tip of the base branch, to learn the projects that a command may choose from. */
export async function assessForCommand(context: CommandContext): Promise<Assessment> {
  const { session, pull } = context;
  const { reviewer } = session.host;
  requireOpenOrMerged(context);
  if (reviewer.externalPlans) refuseExternal();
  if (!pull.merged) return assessOpenPull(session, pull);
  const { settings } = await reviewer.settings(await session.target(pull.base.sha, pull.head.sha));
  if (!(await isDeployable(session, pull, settings))) throw new Refusal(baseBranchAdvice(pull));
  const [tip] = await lineageOf(session, pull.base.ref!, 1);
  return assessMergedPull(session, pull, tip!);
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
