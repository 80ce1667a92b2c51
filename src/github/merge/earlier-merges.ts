/** Runs start in any order, so each first applies the merges that came before its own and are still waiting. */
import { listComments } from '../comments';
import type { PullRequest } from '../payloads';
import { loadHistory } from '../review/history';
import { awaitsApply } from '../review/record';
import { unlessMissing, type Session } from '../session';
import { markOf } from './apply-status';
import { hasUnappliedNotice } from './unapplied-notice';

/** A merge that has waited for longer was missed for another reason than a race, and is left to a person. */
const LOOK_BACK_MS = 24 * 60 * 60_000;

async function isWaiting(session: Session, pull: PullRequest): Promise<boolean> {
  const comments = await listComments(session, pull.number);
  const { current } = await loadHistory(session, pull, comments);
  return current?.record.projects.some(awaitsApply) === true && !hasUnappliedNotice(session, comments);
}

/** Oldest first. `ancestors` are the first parents of the pull request's merge commit, newest first. */
export async function earlierMerges(
  session: Session,
  own: PullRequest,
  ancestors: readonly string[],
): Promise<PullRequest[]> {
  const query = { ...session.repo, base: own.base.ref, per_page: 100 };
  const closed = await unlessMissing(
    session.host.octokit.request('GET /repos/{owner}/{repo}/pulls', {
      ...query,
      state: 'closed',
      sort: 'updated',
      direction: 'desc',
    }),
  );
  const since = (own.merged_at ? Date.parse(own.merged_at) : session.host.now()) - LOOK_BACK_MS;
  const recent = (closed?.data ?? []).filter(({ merged_at }) => merged_at && Date.parse(merged_at) >= since);
  const waiting: PullRequest[] = [];
  for (const commit of ancestors) {
    const listed = recent.find(({ merge_commit_sha }) => merge_commit_sha === commit);
    if (!listed) continue;
    // The run that dealt with this merge dealt with those before it too.
    if (await markOf(session, listed, commit)) break;
    if (await isWaiting(session, listed)) waiting.unshift({ ...listed, merged: true });
  }
  return waiting;
}
