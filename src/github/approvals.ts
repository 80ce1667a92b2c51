import type { Account, PullRequest } from './payloads';
import { accessOf } from './permissions';
import type { Session } from './session';

interface PullReview {
  readonly id: number;
  readonly user: Account | null;
  readonly state: string;
  readonly commit_id: string | null;
}

export interface Opinions {
  /** The standing approvals of the head commit. */
  readonly approvals: readonly { readonly id: number; readonly login: string }[];
  /** Who has asked for changes, on any commit, and not approved since. */
  readonly objectors: readonly string[];
}

/** A plain comment leaves its author's earlier opinion standing. */
const DECISIVE_STATES = ['APPROVED', 'CHANGES_REQUESTED', 'DISMISSED'];

/** Oldest first. */
export function listReviews({ host, repo }: Session, pull_number: number): Promise<PullReview[]> {
  const route = 'GET /repos/{owner}/{repo}/pulls/{pull_number}/reviews';
  return host.octokit.paginate(route, { ...repo, pull_number, per_page: 100 });
}

/** The last word of each person, other than the author, who has write permission now. */
export async function opinionsOf(session: Session, pull: PullRequest): Promise<Opinions> {
  const latest = new Map<string, PullReview>();
  for (const review of await listReviews(session, pull.number)) {
    const { user, state } = review;
    const isOtherPerson = user && user.type !== 'Bot' && user.login !== pull.user?.login;
    if (isOtherPerson && DECISIVE_STATES.includes(state)) latest.set(user.login, review);
  }
  const approvals: Opinions['approvals'][number][] = [];
  const objectors: string[] = [];
  for (const [login, { id, state, commit_id }] of latest) {
    const approves = state === 'APPROVED' && commit_id === pull.head.sha;
    if (!approves && state !== 'CHANGES_REQUESTED') continue;
    if (!(await accessOf(session, login)).canWrite) continue;
    if (approves) approvals.push({ id, login });
    else objectors.push(login);
  }
  return { approvals, objectors };
}
