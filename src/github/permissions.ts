import type { PullRequest } from './payloads';
import { unlessMissing, type Session } from './session';

export interface Access {
  readonly canWrite: boolean;
  /** The Maintain or Admin role. */
  readonly canMaintain: boolean;
}

/** What an account may do now. The `author_association` of a payload says nothing about that. */
export async function accessOf({ host, repo }: Session, username: string): Promise<Access> {
  const route = 'GET /repos/{owner}/{repo}/collaborators/{username}/permission';
  const { permission, role_name } =
    (await unlessMissing(host.octokit.request(route, { ...repo, username })))?.data ?? {};
  const canMaintain = [permission, role_name].some((role) => role === 'admin' || role === 'maintain');
  return { canWrite: canMaintain || permission === 'write', canMaintain };
}

/** Whether the pull request's code may run without a maintainer asking for it. Not if its source or author is unknown. */
export function isTrusted(session: Session, { head, user }: PullRequest): boolean {
  const isOwnBranch = head.repo?.full_name?.toLowerCase() === session.repository.full_name.toLowerCase();
  return isOwnBranch && user?.login !== undefined && user.login !== 'dependabot[bot]';
}

/** Whether somebody may waive a safeguard on a pull request: its author, or a possible one, needs the higher role. */
export function isImpartial(login: string, access: Access, { user }: PullRequest): boolean {
  return access.canMaintain || (user?.login !== undefined && user.login !== login);
}
