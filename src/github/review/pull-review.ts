/** The review of a pull request's head, from the preview to the real plans. */
import type { PullRequest } from '../payloads';
import { isTrusted } from '../permissions';
import type { Session } from '../session';
import { BREAKDOWN, latestSeal, setGate } from '../status';
import { assessOpenPull } from './assess-pull';
import { namesWhere, type Assessment } from './assessment';
import { newerHead } from './deliver';
import { publish, publishInterim } from './publish';
import { offerSuggestions } from './suggestions';

interface ReviewOptions {
  /** Allows real plans, where the pull request is trusted with them. */
  readonly runCode: boolean;
}

/** Runs `work`, and never leaves the gate pending, or as it was, if `work` breaks down. */
export async function failingGateOnError<T>(session: Session, pull: PullRequest, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    await setGate(session, pull, BREAKDOWN);
    throw error;
  }
}

/** Makes real plans for the projects in `names`, unless a newer commit has come, and shows the review. */
export function planAndPublish(
  session: Session,
  pull: PullRequest,
  assessment: Assessment,
  names: readonly string[],
): Promise<void> {
  return failingGateOnError(session, pull, async () => {
    const runCode = names.length > 0;
    const runner = runCode && !(await newerHead(session, pull)) ? session.host.reviewer.runner : undefined;
    if (runner) await publishInterim(session, pull, assessment);
    const plans = (await runner?.plan(assessment.target, assessment.preview, names)) ?? [];
    const { commented } = await publish(session, pull, assessment, plans);
    if (!commented) return;
    await session.attempt('suggest moved blocks', () =>
      offerSuggestions(session, pull, assessment.preview.suggestions),
    );
    await undoOverwrite(session, pull, { runCode });
  });
}

export async function reviewPull(session: Session, pull: PullRequest, { runCode }: ReviewOptions): Promise<void> {
  if (pull.merged) return session.host.logger.info(`#${pull.number} is merged, so its review stays as it is.`);
  const assessment = await failingGateOnError(session, pull, () => assessOpenPull(session, pull));
  const mayRun = runCode && isTrusted(session, pull);
  await planAndPublish(
    session,
    pull,
    assessment,
    namesWhere(assessment, ({ hasNewSettings }) => mayRun && !hasNewSettings),
  );
}

/**
 * GitHub cannot edit a comment on a condition, so a write that was held up, as by a rate limit, may land on top of a
 * newer commit's review. If that can have happened, the newer commit is reviewed again.
 */
export async function undoOverwrite(session: Session, pull: PullRequest, options: ReviewOptions): Promise<void> {
  const { isSerial, reviewer } = session.host;
  const newer = isSerial || reviewer.externalPlans ? undefined : await newerHead(session, pull);
  if (!newer) return;
  await session.attempt('review the newer commit again', async () => {
    if ((await latestSeal(session, newer.head.sha, newer.number)) !== undefined)
      await reviewPull(session, newer, options);
  });
}
