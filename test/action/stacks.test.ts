import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { SETTINGS, useHost } from '../github/behaviour/driver';
import { scratchDir } from '../support/files';
import { component, DEPLOY, deployment, exampleFiles, stackFiles, UNIT, variable } from '../support/stacks';
import { actionDriver } from './driver';
import { runAction } from './runner';

const world = useHost(actionDriver('github-actions[bot]'));
const NATIVE = 'engine: native\napply:\n  approvals: 0\n';
const backendIn = (dir: string) => `backend "local" {\n workspace_dir = ${JSON.stringify(dir)}\n}`;
const finished = (reply: string) =>
  Array.from(reply.matchAll(/^(\S+)\.terraform_data\.\w+: \w+ complete/gm), ([, address]) => address);

it('takes the example through a preview, /apply, a reviewed second round and a destroy', async () => {
  const backend = backendIn(scratchDir());
  const staging = (rest = '') => ({
    [`shop/${DEPLOY}`]: deployment('environment = "staging"', `${backend}\n${rest}`, 'staging'),
  });
  const repo = world.github.createRepository({ [SETTINGS]: 'engine: native\ngate:\n  require: apply\n' });
  const before = world.github.requests.length;
  const pull = await world.open(repo, { ...exampleFiles('shop/'), ...staging() });
  const [preview, planned] = world.github.requests.slice(before).flatMap(({ body }) => body?.body ?? []);
  expect(preview).toMatch(/(?=.*will replace this preview)(?=.*component\.database\.terraform_data\.database)/s);
  expect(planned).toMatch(/(?=.*```mermaid)(?=.*need another round)/s);

  pull.review('reviewer');
  const first = await world.say(pull, 'author', '/apply');
  expect(finished(first)).toEqual(['component.network', 'component.database']);
  expect([first, pull.status.state]).toEqual([expect.stringContaining('waits for review'), 'pending']);
  expect(world.reviewComment(pull).body).toContain('component.application["a"].terraform_data.server');
  expect(world.reviewComment(pull).body).not.toContain('postgres://');
  expect(await world.say(pull, 'author', '/apply')).toContain('approval');

  pull.review('reviewer');
  expect(finished(await world.say(pull, 'author', '/apply'))).toEqual([
    'component.application["a"]',
    'stack.monitoring.component.alarm',
  ]);
  expect(pull.status.state).toBe('success');

  await world.deliver(pull.push(staging('destroy = true')));
  pull.review('reviewer');
  expect(finished(await world.say(pull, 'author', '/apply'))).toEqual([
    'stack.monitoring.component.alarm',
    'component.application["a"]',
    'component.database',
    'component.network',
  ]);
});

it('refuses to apply a deployment whose state would lie in the checkout', async () => {
  const pull = await world.open(world.github.createRepository({ [SETTINGS]: NATIVE }), stackFiles(component('a')));
  expect(await world.say(pull, 'author', '/apply')).toContain('The state would be lost');
});

it('moves state within a component', async () => {
  const dir = scratchDir();
  const files = stackFiles(component('a'), { [DEPLOY]: deployment('', backendIn(dir)) });
  const pull = await world.open(world.github.createRepository({ [SETTINGS]: NATIVE }), files);
  await world.say(pull, 'author', '/apply');
  await world.deliver(pull.push({ 'unit/main.tf': UNIT.replace('"main"', '"next"').replace('.main.', '.next.') }));
  expect(
    await world.say(pull, 'admin', '/state mv component.a.terraform_data.main component.a.terraform_data.next'),
  ).toContain('Successfully moved');
  expect(readFileSync(join(dir, 'deployment.dev.component.a/terraform.tfstate'), 'utf8')).toContain('"name": "next"');
});

it("gives a deployment the runner's OIDC token, and shows it nowhere", async () => {
  const audiences: string[] = [];
  const issuer = createServer((request, response) => {
    audiences.push(new URL(request.url!, 'http://127.0.0.1').searchParams.get('audience')!);
    response.end(JSON.stringify({ value: 'header.claims.signature' }));
  }).listen(0, '127.0.0.1');
  await once(issuer, 'listening');
  onTestFinished(() => void issuer.close());
  const rule = `ephemeral = true\nvalidation {\n condition = sha1(var.token) == sha1("header.claims.\${"signature"}")\n error_message = "Another token."\n}`;
  const files = stackFiles(variable('token', 'string', rule) + component('a'), {
    [DEPLOY]: `identity_token "cloud" { audience = ["cloud.example"] }\nidentity_token "spare" { audience = ["x"] }\n${deployment('token = identity_token.cloud.jwt')}`,
  });
  const pull = world.github.createRepository({ [SETTINGS]: NATIVE }).openPull(files);
  const env = {
    ACTIONS_ID_TOKEN_REQUEST_URL: `http://127.0.0.1:${issuer.address().port}/token?v=1`,
    ACTIONS_ID_TOKEN_REQUEST_TOKEN: 'request',
  };
  const { summary } = await runAction(world.github, pull.event(), { env });
  expect([audiences, pull.status.state]).toEqual([['cloud.example'], 'success']);
  expect(summary + pull.comments[0].body).not.toContain('claims.signature');

  const other = await world.open(world.github.createRepository({ [SETTINGS]: NATIVE }), files);
  expect(world.reviewComment(other).body).toContain('id-token: write');
});
