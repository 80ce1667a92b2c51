import type { PullRequest } from './payloads';
import { statusOf, type Session } from './session';

export interface Access {
  readonly canWrite: boolean;
  /** The Maintain or Admin role. */
  readonly canMaintain: boolean;
}

/** What an account may do now. The `author_association` of a payload says nothing about that. */
export async function accessOf({ host, repo }: Session, username: string): Promise<Access> {
  try {
    const route = 'GET /repos/{owner}/{repo}/collaborators/{username}/permission';
    const { permission, role_name } = (await host.octokit.request(route, { ...repo, username })).data;
    const canMaintain = [permission, role_name].some((role) => role === 'admin' || role === 'maintain');
    return { canWrite: canMaintain || permission === 'write', canMaintain };
  } catch (error) {
    if (statusOf(error) === 404) return { canWrite: false, canMaintain: false };
    throw error;
  }
}

/** Whether the pull request's code may run without a maintainer asking for it. */
export function isTrusted(session: Session, { head, user }: PullRequest): boolean {
  const own = session.repository.full_name;
  const isFork = head.repo === null || (head.repo?.full_name ?? own).toLowerCase() !== own.toLowerCase();
  return !isFork && user?.login !== 'dependabot[bot]';
}
