/** What the runner tells an action through its environment. */
import { readFile } from 'node:fs/promises';
import type { EventPayload, GitHubEvent } from '../github/payloads';

export type Environment = Readonly<Record<string, string | undefined>>;

const EVENTS = [
  'pull_request',
  'pull_request_target',
  'issue_comment',
  'merge_group',
  'workflow_run',
  'schedule',
  'workflow_dispatch',
];

/** Our inputs, and the ways to write to this job or to its caches and artifacts. */
const RUNNER_CHANNELS = /^(INPUT_.*|ACTIONS_RUNTIME_TOKEN|GITHUB_(OUTPUT|ENV|PATH|STATE|STEP_SUMMARY))$/;

/** The environment for git and for the repository's code. */
export function childEnvironment(env: Environment): Environment {
  return Object.fromEntries(Object.entries(env).filter(([name]) => !RUNNER_CHANNELS.test(name)));
}

/** Whoever subscribes a workflow to another activity, such as `labeled`, wants a review then. */
function actionToHandle({ action, pull_request: pull }: Partial<EventPayload>): string | undefined {
  if (!pull || action === 'closed' || action === 'edited') return action;
  return 'synchronize';
}

export async function readEvent(env: Environment): Promise<GitHubEvent> {
  const { GITHUB_EVENT_NAME: name, GITHUB_EVENT_PATH: path } = env;
  if (!name || !path) throw new Error('GITHUB_EVENT_NAME and GITHUB_EVENT_PATH are not set. Run this in a workflow.');
  if (!EVENTS.includes(name)) throw new Error(`Planwright does not run on ${name}. Use one of: ${EVENTS.join(', ')}.`);
  const payload = JSON.parse(await readFile(path, 'utf8')) as Partial<EventPayload>;
  const fullName = payload.repository?.full_name ?? env.GITHUB_REPOSITORY;
  if (!fullName) throw new Error('Neither the event nor GITHUB_REPOSITORY names the repository.');
  if (name.startsWith('pull_request') && !(payload.pull_request?.head?.sha && payload.pull_request.base?.sha)) {
    throw new Error(`The ${name} event does not name the pull request's commits.`);
  }
  const repository = { ...payload.repository, full_name: fullName };
  return { name, payload: { ...payload, action: actionToHandle(payload), repository } };
}
