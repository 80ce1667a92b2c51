/** Gives a pull request whose own run had a read-only token, such as a fork's, its comment and status. */
import { listComments } from '../comments';
import type { PullRequest, WorkflowRun } from '../payloads';
import { isTrusted } from '../permissions';
import { unlessMissing, type Session } from '../session';
import { listStatuses, sealIn } from '../status';
import { reviewPull } from './pull-review';
import { parseReviewComment, sealOf } from './record';

/** GitHub names no pull request for a run from a fork, so they are first looked for by their branch. */
async function pullsOf(session: Session, run: WorkflowRun): Promise<PullRequest[]> {
  const isOfRun = (pull?: PullRequest): pull is PullRequest =>
    pull?.head.sha === run.head_sha && pull.state !== 'closed';
  const owner = run.head_repository?.owner?.login;
  const head = owner && run.head_branch ? `${owner}:${run.head_branch}` : undefined;
  const query = { ...session.repo, state: 'open', head, per_page: 100 } as const;
  const listed = await unlessMissing(session.host.octokit.paginate('GET /repos/{owner}/{repo}/pulls', query));
  if (listed?.some(isOfRun)) return listed.filter(isOfRun);
  const named = await Promise.all((run.pull_requests ?? []).map(({ number }) => unlessMissing(session.pull(number))));
  return named.filter(isOfRun);
}

/**
 * Whether the first run could write after all, or its review is one that a preview must not replace. That run may have
 * had another account's token, so any account's status counts here: leaving a gate as it is passes nothing.
 */
async function hasReview(session: Session, run: WorkflowRun, pull: PullRequest): Promise<boolean> {
  const statuses = (await unlessMissing(listStatuses(session, pull.head.sha))) ?? [];
  const status = statuses.find((candidate) => sealIn(candidate, pull.number) !== undefined);
  if (!status) return false;
  const isOfRun = status.target_url!.includes(`/actions/runs/${run.id}#`);
  if (isOfRun || isTrusted(session, pull) || session.host.reviewer.externalPlans) return true;
  const comments = await listComments(session, pull.number);
  const sealed = comments.find(({ body }) => sealOf(body ?? '') === sealIn(status, pull.number));
  return parseReviewComment(sealed?.body ?? '')?.record.projects.some(({ engine }) => engine === 'external') === true;
}

/** Nothing that the first run produced is read, and no code is run: the commits are previewed again. */
export async function reviewAfterWorkflow(session: Session, run: WorkflowRun): Promise<void> {
  const pulls = await pullsOf(session, run);
  if (pulls.length === 0) session.host.logger.info(`No open pull request has ${run.head_sha} as its head.`);
  for (const pull of pulls) {
    if (await hasReview(session, run, pull)) session.host.logger.info(`#${pull.number} has its review already.`);
    else await reviewPull(session, pull, { runCode: false });
  }
}
