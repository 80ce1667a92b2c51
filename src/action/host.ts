/** The runner as a host of the pull-request workflow. */
import { tmpdir } from 'node:os';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { GitHubHost } from '../github/host';
import { createLocalReviewer, type LocalReviewerOptions } from '../github/local-reviewer';
import type { Reviewer } from '../github/reviewer';
import { createClient } from './client';
import { childEnvironment, type Environment } from './environment';
import type { CredentialOptions, Credentials } from './identity';

export interface ActionSetup
  extends
    CredentialOptions,
    Pick<GitHubHost, 'onReport' | 'onDrift' | 'onUnsavedStates'>,
    Pick<LocalReviewerOptions, 'idToken' | 'signal'> {
  readonly planPatterns: readonly string[];
  /** An empty directory for this run alone. */
  readonly scratch: string;
}

export function runnerTemp(env: Environment): string {
  return env.RUNNER_TEMP || tmpdir();
}

function createReviewer({ env, token, app, planPatterns, scratch, now, idToken, signal }: ActionSetup): Reviewer {
  const reviewer = createLocalReviewer({
    gitDir: join(scratch, 'git'),
    cacheDir: join(scratch, 'modules'),
    // The same on every run, because `abspath` puts the checkout's path into plans.
    workDir: join(runnerTemp(env), 'planwright'),
    cores: availableParallelism(),
    env: childEnvironment(env),
    secrets: [token, app?.privateKey ?? ''].filter(Boolean),
    ...{ now, idToken, signal },
  });
  if (planPatterns.length === 0) return reviewer;
  const workspace = env.GITHUB_WORKSPACE || process.cwd();
  return {
    ...reviewer,
    externalPlans: async (settings) =>
      (await import('./plan-files')).readPlanFiles(workspace, planPatterns, token, settings),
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

async function openCredentials(apiUrl: string, options: CredentialOptions): Promise<Credentials> {
  const { env, token, app, logger } = options;
  if (app) return (await import('./app-credentials')).openAppCredentials(apiUrl, app, options);
  const same = (): Promise<string> => Promise.resolve(token);
  return { octokit: await createClient(token, apiUrl, env, logger), gitToken: same, pushToken: same };
}

export async function createActionHost(setup: ActionSetup): Promise<GitHubHost> {
  const { env, repository, logger, onReport, onDrift, onUnsavedStates, now, signal } = setup;
  const serverUrl = env.GITHUB_SERVER_URL || 'https://github.com';
  const apiUrl = env.GITHUB_API_URL || 'https://api.github.com';
  const { octokit, login, gitToken, pushToken } = await openCredentials(apiUrl, setup);
  const id = env.GITHUB_RUN_ID ?? '';
  return {
    ...{ octokit, login, gitToken, serverUrl, logger, onReport, onDrift, onUnsavedStates, now, signal },
    graphqlUrl: env.GITHUB_GRAPHQL_URL || `${apiUrl.replace(/\/v3$/, '')}/graphql`,
    push: { token: pushToken, env: childEnvironment(env) },
    reviewer: createReviewer(setup),
    run: {
      id: `${id}/${env.GITHUB_RUN_ATTEMPT ?? 1}`,
      url: id ? `${serverUrl}/${repository}/actions/runs/${id}` : undefined,
    },
    hasEnded: (run) => hasEnded(octokit, repository, run),
  };
}
