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

/** Whether the pull request's code may run without a maintainer asking for it. */
export function isTrusted(session: Session, { head, user }: PullRequest): boolean {
  const { full_name: source, fork } = head.repo === null ? { fork: true } : (head.repo ?? {});
  const isFork = source === undefined ? fork : source.toLowerCase() !== session.repository.full_name.toLowerCase();
  return !isFork && user?.login !== 'dependabot[bot]';
}
