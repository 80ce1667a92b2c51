import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, expect, it } from 'vitest';
import { localState, resource, SETTINGS } from '../github/behaviour/driver';
import { APP_LOGIN, Registration } from '../support/app/registration.js';
import { scratchDir } from '../support/files';
import { Refusal } from '../support/github/http.js';
import { startGitHub } from '../support/github/server.js';
import { created, planOf } from '../support/plans';
import { runAction } from './runner';

const registration = new Registration();

let github;
beforeAll(async () => void (github = await startGitHub(scratchDir(), registration.routes)));
afterEach(() => {
  github.intercept = undefined;
  expect(github.violations.splice(0)).toEqual([]);
});
afterAll(() => github.close());

function realPull(files) {
  const state = localState();
  const repo = github.createRepository({
    [SETTINGS]: 'engine: native\napply:\n  approvals: 0\n',
    'backend.tf': state.backend,
  });
  return { state, pull: repo.openPull(files) };
}

it.each([
  ['Dependabot’s raised token', 'dependabot[bot]', 'github-actions[bot]'],
  ['a person’s token', 'author', 'deployer'],
  ['an App’s token', 'author', 'deployer[bot]'],
])('leaves the gate of plans made elsewhere to the first workflow, with %s', async (_, author, login) => {
  const pull = github.createRepository({ 'main.tf': '' }).openPull({ 'b.tf': resource('b') }, { author });
  const options = { token: github.issueToken({ login }), env: { 'INPUT_PLAN-JSON': 'plan.json' } };
  await runAction(github, pull.event(), {
    ...options,
    workspace: { 'plan.json': JSON.stringify(planOf([created('a.b', {})])) },
  });
  const { status } = pull;
  await runAction(github, pull.workflowCompleted(), login === 'deployer' ? options : {});
  expect([status.state, pull.status, pull.comments.length]).toEqual(['success', status, 1]);
});

it('asks whose its token is when no write has told it', async () => {
  const { state, pull } = realPull({ 'web.tf': resource('web') });
  const token = github.issueToken({ login: 'deployer' });
  await runAction(github, pull.event(), { token });
  github.intercept = ({ route }) => {
    if (route.endsWith('/reactions')) throw new Refusal(404, 'Not Found');
  };
  await runAction(github, pull.comment('author', '/apply'), { token });
  expect(state.names()).toEqual(['web']);
});

it('acts as an App, with new tokens when the old ones have ended, and shows neither them nor the key', async () => {
  const seen = join(scratchDir(), 'environment');
  const { state, pull } = realPull({
    'web.tf': `resource "terraform_data" "web" {\n  provisioner "local-exec" {\n    command = "env > ${seen}"\n  }\n}\n`,
  });
  const { privateKey } = registration.keys;
  const env = { 'INPUT_APP-ID': String(registration.id), 'INPUT_PRIVATE-KEY': privateKey, COPY: privateKey.trim() };
  const runs = [await runAction(github, pull.event(), { env })];
  pull.repo.allowsUpdateRefs = false;
  github.intercept = () => {
    if (state.names().length === 0) return;
    github.intercept = undefined;
    for (const token of registration.tokens) github.revokeToken(token);
  };
  runs.push(await runAction(github, pull.comment('author', '/apply'), { env }));
  expect(pull.status).toMatchObject({ description: expect.stringContaining('Applied'), creator: { login: APP_LOGIN } });
  expect(runs.map(({ log }) => log).join()).not.toContain('::warning');
  const shown = JSON.stringify([runs, pull.comments]) + readFileSync(seen, 'utf8');
  for (const secret of [...registration.tokens, privateKey.split('\n')[1]]) expect(shown).not.toContain(secret);
});

it('names the input that is not a key', async () => {
  const { pull } = realPull({ 'web.tf': resource('web') });
  const run = await runAction(github, pull.event(), {
    env: { 'INPUT_APP-ID': '7', 'INPUT_PRIVATE-KEY': 'half a key' },
  });
  expect([run.code, run.log]).toEqual([1, expect.stringContaining('private-key is not a private key')]);
});

it('writes each project’s masked plan into a folder, under names that differ', async () => {
  const code = 'resource "terraform_data" "db" {\n  input = { user = "app", key = sensitive("planted-4242") }\n}\n';
  const backend = 'terraform {\n  backend "s3" {}\n}\n';
  const pull = github
    .createRepository({ 'README.md': '' })
    .openPull({ 'a/b/main.tf': backend + code, 'a-b/main.tf': backend + code });
  const dir = (await runAction(github, pull.event())).outputs['plans-path'];
  expect(readdirSync(dir).sort()).toEqual(['a-b-2.json', 'a-b.json']);
  const text = readFileSync(join(dir, 'a-b.json'), 'utf8');
  expect(JSON.parse(text).resource_changes).toMatchObject([
    { address: 'terraform_data.db', change: { after: { input: { user: 'app' } } } },
  ]);
  expect(text).not.toContain('planted-4242');
});
