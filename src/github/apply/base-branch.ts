/** Which branches hold code that may reach real state. */
import { markdownCode } from '../../review/report/escape';
import type { Settings } from '../../review/settings/settings';
import type { PullRequest } from '../payloads';
import { unlessMissing, type Session } from '../session';

/** A glob that starts with `!` is an exception. */
async function isListed(branch: string, globs: readonly string[]): Promise<boolean> {
  const { default: picomatch } = await import('picomatch');
  const ignore = globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1));
  return globs.some((glob) => !glob.startsWith('!') && picomatch.isMatch(branch, glob, { ignore }));
}

/** Anyone who can push can put unreviewed code on any other branch, and a pull request's diff would not show it. */
export async function isDeployable(session: Session, { base }: PullRequest, { apply }: Settings): Promise<boolean> {
  const branch = base.ref;
  if (branch === undefined) return false;
  if (branch === (await session.defaultBranch()) || (await isListed(branch, apply.branches))) return true;
  const route = 'GET /repos/{owner}/{repo}/branches/{branch}';
  const found = await unlessMissing(session.host.octokit.request(route, { ...session.repo, branch }));
  return found?.data.protected === true;
}

/** Markdown. */
export function baseBranchAdvice({ base }: PullRequest): string {
  return (
    `The base branch ${markdownCode(base.ref ?? base.sha)} is not the default branch, protected, or in ` +
    '`apply.branches`, so nothing is applied from this pull request. Propose the change to such a branch.'
  );
}
