import type { Probot } from 'probot';
import { GitHubAccess, type AccessOptions } from '../../github/app-access';

/** Probot has read the App's key, and signs with it. */
export async function openAccess(probot: Probot, options: Omit<AccessOptions, 'fetch'>): Promise<GitHubAccess> {
  const octokit = await probot.auth();
  const signIn = async (): Promise<string> => ((await octokit.auth({ type: 'app' })) as { token: string }).token;
  return new GitHubAccess(octokit.request.endpoint.DEFAULTS.baseUrl, signIn, { ...options, fetch });
}
