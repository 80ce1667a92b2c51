/** The runner as a host of the pull-request workflow. */
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { GitHubHost } from '../github/host';
import { createLocalReviewer, type LocalReviewerOptions } from '../github/local-reviewer';
import type { Reviewer } from '../github/reviewer';
import { createClient } from './client';
import { childEnvironment, type Environment } from './environment';

export interface ActionSetup
  extends Pick<GitHubHost, 'logger' | 'onReport' | 'now'>, Pick<LocalReviewerOptions, 'idToken' | 'signal'> {
  readonly env: Environment;
  /** `owner/name`. */
  readonly repository: string;
  readonly token: string;
  readonly planPatterns: readonly string[];
  /** An empty directory for this run alone. */
  readonly scratch: string;
}

export function runnerTemp(env: Environment): string {
  return env.RUNNER_TEMP || tmpdir();
}

function createReviewer({ env, token, planPatterns, scratch, now, idToken, signal }: ActionSetup): Reviewer {
  const reviewer = createLocalReviewer({
    gitDir: join(scratch, 'git'),
    cacheDir: join(scratch, 'modules'),
    // The same on every run, because `abspath` puts the checkout's path into plans.
    workDir: join(runnerTemp(env), 'planwright'),
    env: childEnvironment(env),
    secrets: [token],
    ...{ now, idToken, signal },
  });
  if (planPatterns.length === 0) return reviewer;
  const workspace = env.GITHUB_WORKSPACE || process.cwd();
  return {
    ...reviewer,
    externalPlans: async () => (await import('./plan-files')).readPlanFiles(workspace, planPatterns, token),
  };
}

/** `run` is `id/attempt`. Asking needs `actions: read`; without it, a crashed run's lock waits for `/unlock -force`. */
function hasEnded(octokit: GitHubHost['octokit'], repository: string, run: string): Promise<boolean> {
  const [owner = '', repo = ''] = repository.split('/');
  const [run_id = 0, attempt = Infinity] = run.split('/').map(Number);
  return octokit.request('GET /repos/{owner}/{repo}/actions/runs/{run_id}', { owner, repo, run_id }).then(
    ({ data }) => data.status === 'completed' || (data.run_attempt ?? 1) > attempt,
    () => false,
  );
}

export async function createActionHost(setup: ActionSetup): Promise<GitHubHost> {
  const { env, repository, token, logger, onReport, now } = setup;
  const serverUrl = env.GITHUB_SERVER_URL || 'https://github.com';
  const apiUrl = env.GITHUB_API_URL || 'https://api.github.com';
  const octokit = await createClient(token, apiUrl, env, logger);
  const id = env.GITHUB_RUN_ID ?? '';
  return {
    ...{ octokit, serverUrl, logger, onReport, now },
    graphqlUrl: env.GITHUB_GRAPHQL_URL || `${apiUrl.replace(/\/v3$/, '')}/graphql`,
    gitToken: () => Promise.resolve(token),
    reviewer: createReviewer(setup),
    run: {
      id: `${id}/${env.GITHUB_RUN_ATTEMPT ?? 1}`,
      url: id ? `${serverUrl}/${repository}/actions/runs/${id}` : undefined,
    },
    hasEnded: (run) => hasEnded(octokit, repository, run),
  };
}
