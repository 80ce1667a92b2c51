/** Gives a pull request whose own run had a read-only token, such as a fork's, its comment and status. */
import type { PullRequest, WorkflowRun } from '../payloads';
import { isTrusted } from '../permissions';
import type { Session } from '../session';
import { latestSeal } from '../status';
import { reviewPull } from './pull-review';

/** GitHub lists no pull request for a run from a fork, so those are found by their branch. */
async function candidates(session: Session, run: WorkflowRun): Promise<PullRequest[]> {
  const owner = run.head_repository?.owner?.login;
  const head = owner && run.head_branch ? `${owner}:${run.head_branch}` : undefined;
  const route = 'GET /repos/{owner}/{repo}/pulls';
  return session.host.octokit.paginate(route, { ...session.repo, state: 'open', head, per_page: 100 });
}

/** Nothing that the first run produced is read, and no code is run: the commits are previewed again. */
export async function reviewAfterWorkflow(session: Session, run: WorkflowRun): Promise<void> {
  const pulls = (await candidates(session, run)).filter(({ head }) => head.sha === run.head_sha);
  if (pulls.length === 0) session.host.logger.info(`No open pull request has ${run.head_sha} as its head.`);
  for (const pull of pulls) {
    const hasReview = (await latestSeal(session, pull.head.sha, pull.number)) !== undefined;
    if (hasReview && isTrusted(session, pull)) session.host.logger.info(`#${pull.number} has its review already.`);
    else await reviewPull(session, pull, { runCode: false });
  }
}
