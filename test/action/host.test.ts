import { expect, it, onTestFinished } from 'vitest';
import { readEvent } from '../../src/action/environment';
import { createActionHost } from '../../src/action/host';
import { readPlanFiles } from '../../src/action/plan-files';
import { scratchDir } from '../support/files';
import { startGitHub } from '../support/github/server.js';
import { created, planOf } from '../support/plans';
import { runnerVariables } from './runner';

it('takes a run for ended only when GitHub says so', async () => {
  const github = await startGitHub(scratchDir());
  onTestFinished(() => github.close());
  const repo = github.createRepository({});
  repo.workflowRuns.set('1', { status: 'completed' }).set('2', { status: 'in_progress', run_attempt: 2 });
  const scratch = scratchDir();
  const env = runnerVariables(github, scratch);
  const host = await createActionHost({
    env,
    scratch,
    repository: repo.fullName,
    token: github.issueToken(),
    planPatterns: [],
  });
  expect(await Promise.all(['1/1', '2/1', '2/2', '3/1'].map(host.hasEnded))).toEqual([true, true, false, false]);
});

it('reads each plan that the patterns find once, and fails for what is no plan', async () => {
  const plan = '{"format_version":"1.2","resource_changes":[]}';
  const dir = scratchDir({
    'a/plan.json': plan,
    'b/plan.json': '{',
    'old/plan.json': plan,
    'a/.terraform/plan.json': plan,
  });
  const projects = await readPlanFiles(dir, ['./**/plan.json', 'a/plan.json', `${dir}/a/*.json`, '!old/**'], 'token');
  expect(projects).toMatchObject([
    { name: 'a/plan.json', dir: 'a', outcome: 'no-changes' },
    { name: 'b/plan.json', dir: 'b', outcome: 'failed' },
  ]);
});

it('masks its token in a plan made elsewhere', async () => {
  const token = 'planted-0123456789';
  const dir = scratchDir({ 'plan.json': JSON.stringify(planOf([created('a.b', { header: `Bearer ${token}` })])) });
  const shown = JSON.stringify(await readPlanFiles(dir, ['plan.json'], token));
  expect([shown.includes('header'), shown.includes(token)]).toEqual([true, false]);
});

it('names the events that it runs on', async () => {
  await expect(readEvent({ GITHUB_EVENT_NAME: 'push', GITHUB_EVENT_PATH: 'event.json' })).rejects.toThrow(
    'Planwright does not run on push. Use one of: pull_request,',
  );
});
