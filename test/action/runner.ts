import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { scratchDir } from '../support/files';
import { builtEntry, runProgram } from '../support/programs';

export function runnerVariables(github, temp: string) {
  return {
    GITHUB_SERVER_URL: github.url,
    GITHUB_API_URL: github.apiUrl,
    GITHUB_GRAPHQL_URL: github.graphqlUrl,
    GITHUB_RUN_ID: String(github.nextId()),
    RUNNER_TEMP: temp,
  };
}

/** Starts the built Action as a runner does: an event file, `INPUT_` variables, and no checkout. */
export async function runAction(
  github,
  event,
  { token = github.issueToken(), workspace = {}, env = {}, onSpawn = undefined, entry = undefined } = {},
) {
  const temp = scratchDir({ 'event.json': JSON.stringify(event.payload), output: '', summary: '' });
  const cwd = scratchDir(workspace);
  const { code, stdout, stderr } = await runProgram(process.execPath, [entry ?? (await builtEntry('action'))], {
    cwd,
    onSpawn,
    env: {
      ...runnerVariables(github, temp),
      GITHUB_EVENT_NAME: event.name,
      GITHUB_EVENT_PATH: join(temp, 'event.json'),
      GITHUB_OUTPUT: join(temp, 'output'),
      GITHUB_STEP_SUMMARY: join(temp, 'summary'),
      GITHUB_REPOSITORY: event.payload.repository?.full_name,
      GITHUB_WORKSPACE: cwd,
      'INPUT_GITHUB-TOKEN': token,
      TF_CLI_CONFIG_FILE: '/dev/null',
      ...env,
    },
  });
  const read = (name: string) => readFileSync(join(temp, name), 'utf8');
  const outputs = Object.fromEntries(
    [...read('output').matchAll(/^(.+)<<(.+)\n([^]*?)\n\2\n/gm)].map(([, name, , value]) => [name, value]),
  );
  return { code, log: stdout + stderr, summary: read('summary'), outputs };
}
