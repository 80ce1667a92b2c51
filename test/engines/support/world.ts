/** What the engines' behaviour tests share: the built hosts, and projects with a state outside the repository. */
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { runAction } from '../../action/runner';
import { useHost, type World } from '../../github/behaviour/driver';
import { scratchDir } from '../../support/files';

/** With these, Terraform contacts nothing, and git has none of the user's own settings. */
export const offlineVariables = () => ({
  CHECKPOINT_DISABLE: '1',
  TF_CLI_CONFIG_FILE: '/dev/null',
  TF_CLI_ARGS_init: `-plugin-dir=${scratchDir()}`,
  GIT_CONFIG_GLOBAL: '/dev/null',
  // A mirror that is no URL: no test can reach the official sites by mistake.
  PLANWRIGHT_TERRAFORM_MIRROR: 'none',
  PLANWRIGHT_TOFU_MIRROR: 'none',
});

/** The built Action, started anew for each event. `job` sets its variables and files for the current test. */
export function useBuiltAction(setUp?: (github) => Promise<() => void>) {
  let options = {};
  const runs = [];
  const world = useHost({
    name: 'the built Action',
    login: 'github-actions[bot]',
    async start(github) {
      const stop = await setUp?.(github);
      const deliver = async (event) => {
        const env = { ...offlineVariables(), RUNNER_TOOL_CACHE: '', ...options.env };
        runs.push(await runAction(github, event, { ...options, env }));
      };
      return { deliver, stop };
    },
  });
  const job = (given) => {
    options = given;
    onTestFinished(() => void (options = {}));
  };
  return Object.assign(world, { job, lastRun: () => runs.at(-1) });
}

export async function listen(server, host = '127.0.0.1') {
  await once(server.listen(0, host), 'listening');
  return server.address().port;
}

export async function listenForTest(server, host = '127.0.0.1') {
  onTestFinished(() => void server.close().closeAllConnections());
  return listen(server, host);
}

/** The `input` of each `terraform_data` in a state, by name and key. */
export function inputsOf(state: string | undefined) {
  const resources = JSON.parse(state || '{"resources":[]}').resources.filter(({ mode }) => mode === 'managed');
  return Object.fromEntries(
    resources.flatMap(({ name, instances }) =>
      instances.map(({ index_key: key, attributes }) => [key ? `${name}[${key}]` : name, attributes.input?.value]),
    ),
  );
}

export const inputsIn = (path: string) => inputsOf(existsSync(path) ? readFileSync(path, 'utf8') : undefined);

export const data = (name: string, input: string, rest = '') =>
  `resource "terraform_data" "${name}" {\n  input = ${input}\n${rest}\n}\n`;

export function outsideState() {
  const dir = scratchDir();
  const path = join(dir, 'default.tfstate');
  return {
    path,
    backend: `terraform {\n  backend "local" {\n    path = "${path}"\n    workspace_dir = "${dir}"\n  }\n}\n`,
    inputs: (workspace?: string) => inputsIn(workspace ? join(dir, workspace, 'terraform.tfstate') : path),
  };
}

/** The review comment, without the escapes of Markdown. */
export const commentOn = (world: World, pull) => world.reviewComment(pull).body.replaceAll('\\', '');

/** Approves a pull request whose plan has passed, and gives the answer to `/apply`. */
export async function approveAndApply(world: World, pull, command = '/apply') {
  expect(pull.status.state, commentOn(world, pull)).toBe('success');
  pull.review('reviewer');
  return (await world.say(pull, 'author', command)).replaceAll('\\', '');
}
