import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, it } from 'vitest';
import { localState, resource, SETTINGS } from '../github/behaviour/driver';
import { driftingResource } from '../github/behaviour/fixtures';
import { scratchDir } from '../support/files';
import { readCommit, readRefs } from '../support/github/objects.js';
import { startGitHub } from '../support/github/server.js';
import { describeWith } from '../support/programs';
import { until } from '../support/servers';
import { runAction } from './runner';

let github;
beforeAll(async () => void (github = await startGitHub(scratchDir())));
afterEach(() => expect(github.violations.splice(0)).toEqual([]));
afterAll(() => github.close());

const newPull = (files, options = {}) => github.createRepository({ 'main.tf': resource('a') }).openPull(files, options);

describe('the built Action', () => {
  it('comments and passes, then edits the comment, fails and annotates the line', async () => {
    const pull = newPull({ 'b.tf': resource('b') });
    const first = await runAction(github, pull.event());
    expect(first).toMatchObject({ code: 0, outputs: { passed: 'true', add: '1', destroy: '0' } });
    expect(first.summary).toContain('terraform_data.b');
    expect(JSON.parse(readFileSync(first.outputs['report-path'], 'utf8'))).toMatchObject({ passed: true });
    expect(pull.status).toMatchObject({ state: 'success', context: 'planwright' });

    const second = await runAction(github, pull.push({ 'b.tf': resource('b', '${var.size}') }));
    expect(second).toMatchObject({ code: 1, outputs: { passed: 'false' } });
    expect(second.log).toMatch(/^::error title=Reference to undeclared input variable,file=b\.tf,line=2,/m);
    expect(pull.status.state).toBe('failure');
    expect(pull.comments.map(({ body }) => body)).toEqual([expect.stringContaining('undeclared input variable')]);
  });

  it('says why a read-only token gives no comment, and makes up for it on workflow_run', async () => {
    const pull = newPull({ 'b.tf': 'resource "terraform_data" {' }, { fork: true, author: 'visitor' });
    const run = await runAction(github, pull.event(), { token: github.issueToken({ readOnly: true }) });
    expect(run.code).toBe(1);
    expect(run.log).toMatch(/^::error .*file=b\.tf/m);
    expect(run.summary).toContain('There is no comment, because the token is read-only');
    expect([pull.comments, pull.status]).toEqual([[], undefined]);

    await runAction(github, pull.workflowCompleted());
    expect([pull.comments.length, pull.status.state]).toEqual([1, 'failure']);
  });

  it('needs little of the payload, and lets no value become a workflow command', async () => {
    const pull = newPull({ 'b.tf': resource('b', 'x\\n::error::planted\\n##[error]planted') });
    const pull_request = { number: 1, head: { sha: pull.head }, base: { sha: pull.baseSha } };
    const run = await runAction(
      github,
      { name: 'pull_request_target', payload: { pull_request } },
      { env: { GITHUB_REPOSITORY: pull.repo.fullName, HTTPS_PROXY: github.url } },
    );
    expect([run.code, pull.status.state]).toEqual([0, 'success']);
    expect(run.log).toContain('planted');
    expect(run.log).not.toMatch(/^\s*::|##\[/m);
  });

  it('reports a breakdown without a stack trace, and does not pass', async () => {
    const pull = newPull({ 'b.tf': resource('b') });
    pull.head = 'f'.repeat(40);
    const run = await runAction(github, pull.event());
    expect([run.code, pull.status.state, run.outputs.passed]).toEqual([1, 'error', 'false']);
    expect(run.log).toMatch(/^::error::[^\n]*\n$/);
  });

  it('fits 20,000 changes made elsewhere into a comment, and fails for a missing plan', async () => {
    const change = (index) => ({
      address: `aws_s3_object.file["é${index}"]`,
      ...{ mode: 'managed', type: 'aws_s3_object', name: 'file', index: `é${index}` },
      change:
        index < 19_999
          ? { actions: ['create'], before: null, after: { key: index } }
          : { actions: ['delete'], before: {}, after: null },
    });
    const plan = {
      format_version: '1.2',
      resource_changes: Array.from({ length: 20_000 }, (_, index) => change(index)),
    };
    const pull = newPull({ 'terragrunt.hcl': '' });
    const run = await runAction(github, pull.event(), {
      workspace: { 'live/.cache/plan.json': JSON.stringify(plan) },
      env: { 'INPUT_PLAN-JSON': 'live/**/plan.json\nmissing/*.json' },
    });
    expect(run).toMatchObject({ code: 1, outputs: { add: '19999', destroy: '1' } });
    expect(Buffer.byteLength(run.summary)).toBeLessThanOrEqual(1024 * 1024);
    expect(pull.comments[0].body).toContain('é19999');
    expect(pull.status.description).toContain('missing/*.json');
  });
});

describeWith('terraform', 'the built Action with terraform', () => {
  it(
    'applies only the approved plan, once, and shows neither a secret nor its token',
    { timeout: 300_000 },
    async () => {
      const [state, web, token, secret] = [
        localState(),
        driftingResource(),
        github.issueToken(),
        'planted-secret-4242',
      ];
      const seen = join(scratchDir(), 'environment');
      const repo = github.createRepository({
        [SETTINGS]: 'engine: terraform\ngate:\n  require: apply\n',
        'prod/backend.tf': state.backend,
      });
      const pull = repo.openPull({
        'prod/db.tf': `variable "password" {\n  sensitive = true\n}
resource "terraform_data" "db" {
  input = var.password
  provisioner "local-exec" {\n    command = "env >> ${seen}"\n  }\n}\n`,
      });
      const runs = [];
      const run = async (event) =>
        runs.push(await runAction(github, event, { token, env: { TF_VAR_password: secret, GITHUB_TOKEN: token } }));
      const apply = async (target, login = 'author') => {
        await run(target.comment(login, '/apply'));
        return target.comments.at(-1).body;
      };

      pull.review('reviewer');
      await run(pull.push({ 'prod/web.tf': web.code }));
      expect([runs[0].code, pull.status.state]).toEqual([0, 'pending']);
      expect(await apply(pull)).toContain('needs 1 approval');
      pull.review('reviewer');
      expect(await apply(pull, 'visitor')).toContain('needs write permission');
      web.drift();
      expect(await apply(pull)).toContain('its plan has changed');
      expect(state.names()).toEqual([]);

      web.drift('reviewed');
      await Promise.all(Array.from({ length: 10 }, () => apply(pull)));
      const replies = (text: string) => pull.comments.filter(({ body }) => body.includes(text));
      expect(replies('`prod` was applied')).toHaveLength(1);
      expect(readFileSync(seen, 'utf8').match(/^PATH=/gm)).toHaveLength(1);
      expect([pull.status.state, state.names()]).toEqual(['success', ['db', 'web']]);

      const second = repo.openPull({ 'prod/queue.tf': resource('queue') });
      await run(second.event());
      second.review('reviewer');
      expect(await apply(second)).toContain('locked by #1');
      expect(state.names()).toEqual(['db', 'web']);

      expect(runs.map(({ code }) => code)).not.toContain(1);
      const reports = runs
        .flatMap(({ outputs }) => outputs['report-path'] ?? [])
        .map((path) => readFileSync(path, 'utf8'));
      const shown = JSON.stringify([runs, reports, repo.comments, repo.statuses]);
      for (const hidden of [secret, token, btoa(`x-access-token:${token}`)]) expect(shown).not.toContain(hidden);
      expect(readFileSync(seen, 'utf8')).not.toContain(token);
    },
  );

  it('saves the state, fails the gate and ends its hold on the lock when the job is cancelled', async () => {
    const [state, started] = [localState(), join(scratchDir(), 'started')];
    const repo = github.createRepository({
      [SETTINGS]: 'engine: terraform\napply:\n  approvals: 0\n',
      'backend.tf': state.backend,
    });
    const pull = repo.openPull({
      'main.tf': `${resource('first')}resource "terraform_data" "slow" {
  input = terraform_data.first.id
  provisioner "local-exec" {\n    command = "touch ${started} && exec sleep 100"\n  }\n}\n`,
    });
    await runAction(github, pull.event());
    const cancel = async (child) => {
      await until(() => existsSync(started));
      for (const signal of ['SIGINT', 'SIGTERM']) child.kill(signal);
    };
    const { code } = await runAction(github, pull.comment('author', '/apply'), { onSpawn: cancel });
    expect([code, pull.status.state, state.names()]).toEqual([1, 'failure', ['first', 'slow']]);
    expect(pull.comments.at(-1).body).toContain('Some of its changes may have been made');
    const lock = readCommit(repo.dir, readRefs(repo.dir).get(repo.refs('refs/planwright')[0]));
    expect(JSON.parse(lock.message)).toEqual({ version: 1, project: '.', pull: 1, nonce: expect.any(String) });
  });
});
