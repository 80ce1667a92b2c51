/** What happens when a pull request is merged: its plans are applied, in the order of the merges, or it is told that they were not. */
import { hasErrors } from '../../language/diagnostics';
import { markdownLink } from '../../review/report/escape';
import { isDeployable } from '../apply/base-branch';
import { interruptionNotice } from '../apply/interruption';
import { listComments, Reply } from '../comments';
import { releaseClosed } from '../locks/locks';
import type { PullRequest } from '../payloads';
import { Refusal } from '../refusal';
import { assessMergedPull, lineageOf } from '../review/assess-pull';
import { namesRealEngine, realProjects, type Assessment } from '../review/assessment';
import { shortSha, type Session } from '../session';
import { applyMerge } from './apply-merge';
import { markCommit, markOf } from './apply-status';
import { withBranchTurn } from './branch-turn';
import { earlierMerges } from './earlier-merges';
import { AFTER_MERGE, noteUnapplied } from './unapplied-notice';

/** How many of the branch's newest commits are searched for merges. */
const LINEAGE_LENGTH = 250;

const BROKE_DOWN = '**The apply of this merge broke down.**';

async function refuse(session: Session, pull: PullRequest, commit: string, { message }: Refusal): Promise<false> {
  session.host.logger.warn(`The merge of #${pull.number} was not applied. ${message}`);
  const heading = `### Merged, but not applied\n\nNothing of commit ${shortSha(commit)} was applied.`;
  await new Reply(session, pull.number).show([heading, message, AFTER_MERGE].join('\n\n'));
  await session.attempt('set the status of the merge commit', () => markCommit(session, pull, commit, 'refused'));
  return false;
}

/** Deals with a merge at most once. Gives whether its projects are as it says. */
async function settle(session: Session, pull: PullRequest, assessment: Assessment): Promise<boolean> {
  const commit = assessment.target.head;
  const reply = new Reply(session, pull.number);
  const mark = await markOf(session, pull, commit);
  if (mark?.state === 'pending') {
    // The turn is ours, so the run that began this apply is dead.
    await reply.show(interruptionNotice('the apply of this merge'));
    await markCommit(session, pull, commit, 'interrupted');
  } else if (mark) session.host.logger.info(`Another run has dealt with the merge of #${pull.number}.`);
  if (mark) return mark.state === 'success';
  try {
    const lineage = await lineageOf(session, pull.base.ref!, LINEAGE_LENGTH);
    if (!lineage.includes(commit)) throw new Refusal('It is no longer among the newest commits of the branch.');
    return await applyMerge({ session, pull, reply }, assessment, lineage.slice(0, lineage.indexOf(commit)));
  } catch (error) {
    if (error instanceof Refusal) return refuse(session, pull, commit, error);
    throw error;
  }
}

async function settleEarlierMerges(session: Session, pull: PullRequest, commit: string): Promise<void> {
  const lineage = await lineageOf(session, pull.base.ref!, LINEAGE_LENGTH);
  const ancestors = lineage.includes(commit) ? lineage.slice(lineage.indexOf(commit) + 1) : [];
  for (const earlier of await earlierMerges(session, pull, ancestors)) {
    session.host.logger.info(`#${earlier.number} was merged first, and is applied first.`);
    await settle(session, earlier, await assessMergedPull(session, earlier, earlier.merge_commit_sha!));
    await releaseClosed(session, earlier.number);
  }
}

async function applyInTurn(session: Session, pull: PullRequest): Promise<boolean> {
  const commit = pull.merge_commit_sha ?? (await lineageOf(session, pull.base.ref!, 1))[0]!;
  const assessment = await assessMergedPull(session, pull, commit);
  if (realProjects(assessment).length === 0) return true;
  const { plan_minutes, apply_minutes } = assessment.preview.settings.settings.limits;
  try {
    return await withBranchTurn(session, pull, plan_minutes + apply_minutes, async () => {
      await settleEarlierMerges(session, pull, commit);
      return settle(session, pull, assessment);
    });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const mark = await markOf(session, pull, commit);
    return mark ? mark.state === 'success' : refuse(session, pull, commit, error);
  }
}

/** Gives what went wrong, if the merge should have been applied and was not, or not wholly. */
export async function handleMerge(session: Session, told: PullRequest): Promise<string | undefined> {
  const { reviewer, run } = session.host;
  if (reviewer.externalPlans || !reviewer.runner) return undefined;
  const { settings, diagnostics } = await reviewer.settings(await session.target(told.base.sha, told.head.sha));
  if (!namesRealEngine(settings) && !hasErrors(diagnostics)) return undefined;
  if (!(await isDeployable(session, told, settings))) return undefined;
  if (!settings.apply.on_merge) {
    await session.attempt('look for plans that were not applied', () => noteUnapplied(session, told));
    return undefined;
  }
  try {
    const pull = told.merge_commit_sha
      ? told
      : { ...told, merge_commit_sha: (await session.pull(told.number)).merge_commit_sha };
    return (await applyInTurn(session, pull))
      ? undefined
      : `The merge of #${pull.number} is not applied in full. Its comments say why.`;
  } catch (error) {
    // The cause could hold anything, so it goes only to the log.
    const notice = `${BROKE_DOWN} See ${markdownLink('the log', run.url)}. ${AFTER_MERGE}`;
    await session.attempt('say that the apply broke down', async () => {
      const comments = await listComments(session, told.number);
      const isSaid = comments.some(({ user, body }) => session.isOurs(user) && body?.includes(BROKE_DOWN));
      if (!isSaid) await new Reply(session, told.number).show(notice);
    });
    throw error;
  }
}
