import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { InstallGate } from '../../../src/review/engines/binary/install-gate';
import { applyProject, moveProjectState } from '../../../src/review/stages/operations';
import { planProjects } from '../../../src/review/stages/real-plans';
import { commitRevision } from '../../../src/runtime/sources/git/commit';
import { GitRepository } from '../../../src/runtime/sources/git/repository';
import { scratchDir } from '../../support/files';
import { GIT_ENV, gitRepository, type Edits } from '../../support/git';
import { describeWith } from '../../support/programs';
import { previewChange, resource, reviewContext, SETTINGS } from '../../support/review';

/** Plans a commit that adds `files`. */
async function plan(settings: string, files: Edits, context = reviewContext()) {
  const head = await commitRevision(await GitRepository.containing(gitRepository(files).dir, GIT_ENV), 'HEAD');
  const { request, previewed } = await previewChange({ [SETTINGS]: settings }, {}, { head }, context);
  const review = await planProjects(request, previewed, context);
  const apply = (name: string, digest = review.projects.find((project) => project.name === name)!.digest!) =>
    applyProject(request, previewed, name, digest, context, () => undefined);
  return { request, previewed, context, review, apply };
}

const localState = (path: string) => `terraform {\n  backend "local" {\n    path = "${path}"\n  }\n}\n`;

it('applies to a local state from backend_config only if that lies outside the checkout', async () => {
  const kept = join(scratchDir(), 'state');
  const main = `terraform {\n  backend "local" {}\n}\n${resource('a')}`;
  const settings = `engine: native\nprojects:\n- { dir: a, backend_config: [path=a.tfstate] }\n- { dir: b, backend_config: [b.tfbackend] }`;
  const { apply } = await plan(settings, {
    'a/main.tf': main,
    'b/main.tf': main,
    'b/b.tfbackend': `path = "${kept}"\n`,
  });
  expect((await apply('a')).result.diagnostics).toMatchObject([{ summary: 'The state would be lost' }]);
  expect([(await apply('b')).status, existsSync(kept)]).toEqual(['applied', true]);
});

describeWith('terraform', 'the terraform engine', () => {
  it('plans, applies only the reviewed plan, and moves state, without our token', async () => {
    const out = scratchDir();
    const state = join(out, 'state');
    const files = {
      'app/main.tf':
        'terraform {\n  backend "local" {}\n}\nvariable "secret" { sensitive = true }\n' +
        `resource "terraform_data" "a" {\n  triggers_replace = var.secret\n  provisioner "local-exec" { command = "env > ${out}/env" }\n}\n`,
      'app/prod.tfbackend': `path = "${state}"`,
      'prod.tfvars': 'secret = "planted-secret"',
    };
    const settings =
      'projects: [{ dir: app, engine: terraform, var_files: [../prod.tfvars], backend_config: [prod.tfbackend] }]';
    const env = { ...reviewContext().env, ANY_NAME: 'Bearer planted-token', KEPT: 'yes' };
    const { request, previewed, context, review, apply } = await plan(
      settings,
      files,
      reviewContext({ env, secrets: ['planted-token'] }),
    );
    expect(review).toMatchObject({
      verdict: { passed: true },
      projects: [{ engine: 'terraform', outcome: 'changes' }],
    });

    expect((await apply('app', 'another digest')).status).toBe('plan-changed');
    expect(existsSync(state)).toBe(false);
    const applied = await apply('app');
    expect(applied).toMatchObject({ status: 'applied', result: { outcome: 'applied' } });
    expect(applied.log.at(-1)).toContain('1 added');
    expect(readFileSync(join(out, 'env'), 'utf8')).toContain('KEPT=yes');
    expect(JSON.stringify([review, applied, readFileSync(join(out, 'env'), 'utf8')])).not.toContain('planted');

    const moved = await moveProjectState(
      request,
      previewed,
      'app',
      { from: 'terraform_data.a', to: 'terraform_data.b' },
      false,
      context,
    );
    expect(moved.diagnostics).toEqual([]);
    expect(JSON.parse(readFileSync(state, 'utf8')).resources).toMatchObject([{ name: 'b' }]);
    expect(readdirSync(context.workDir)).toEqual([]);
  });

  it('locates errors, keeps workspaces apart, and defers a project that waits for another', async () => {
    const state = join(scratchDir(), 'state');
    const { review, apply } = await plan('engine: terraform\nprojects: [{ dir: w, workspace: one }, { dir: w }]', {
      'a/main.tf': `data "terraform_remote_state" "n" {\n  backend = "local"\n  config = { path = "${state}" }\n}\n`,
      'broken/main.tf': '\nresource "a" {}\n',
      'network/main.tf': `${localState(state)}output "id" { value = 1 }\n`,
      'w/main.tf': 'output "name" { value = terraform.workspace }\n',
    });
    expect(review.projects).toMatchObject([
      { name: 'network', outcome: 'state-only' },
      { name: 'a', outcome: 'deferred', dependsOn: ['network'] },
      {
        name: 'broken',
        outcome: 'failed',
        diagnostics: [{ range: { filename: 'broken/main.tf', start: { line: 2 } } }],
      },
      { name: 'w', plan: { output_changes: { name: { after: 'default' } } } },
      { name: 'w:one', plan: { output_changes: { name: { after: 'one' } } } },
    ]);
    expect((await apply('w')).result.diagnostics).toMatchObject([{ summary: 'The state would be lost' }]);
  });

  it('runs tofu past the wrapper of its setup action', async () => {
    const bin = scratchDir({ tofu: '#!/bin/sh\nexit 1\n' });
    symlinkSync(execFileSync('which', ['terraform'], { encoding: 'utf8' }).trim(), join(bin, 'tofu-bin'));
    const context = reviewContext({ env: { ...reviewContext().env, PATH: bin + delimiter + process.env.PATH } });
    expect((await plan('engine: tofu', { 'main.tf': resource('a') }, context)).review.projects).toMatchObject([
      { engine: 'tofu', outcome: 'changes' },
    ]);
  });
});

it('fails a project whose program is missing or takes too long', async () => {
  const bin = scratchDir({ terraform: `#!${process.execPath}\nsetTimeout(() => {}, 60000);\n` });
  chmodSync(join(bin, 'terraform'), 0o755);
  const settings =
    'limits: { plan_minutes: 0.005 }\nprojects: [{ dir: a, engine: terraform }, { dir: b, engine: tofu }]';
  const { review } = await plan(settings, { 'a/main.tf': '', 'b/main.tf': '' }, reviewContext({ env: { PATH: bin } }));
  expect(review.projects.map(({ outcome }) => outcome)).toEqual(['failed', 'failed']);
  expect(review.projects[0]!.diagnostics.at(-1)!.summary).toBe('Time limit reached');
  expect(review.projects[1]!.diagnostics[0]!.summary).toBe('tofu is not installed');
});

it('installs one project at a time, and applies beside the files that planning generates', async () => {
  const out = scratchDir();
  const script = `#!/bin/sh
case $1 in
  init) mkdir ${out}/installing && sleep 0.05 && rmdir ${out}/installing ;;
  plan) touch bundle.zip ;;
  show) echo '{"format_version":"1.2","output_changes":{"a":{"actions":["create"]}}}' ;;
  apply) test -f bundle.zip ;;
esac
`;
  const bin = scratchDir({ terraform: script });
  chmodSync(join(bin, 'terraform'), 0o755);
  const context = reviewContext({ env: { ...reviewContext().env, PATH: bin + delimiter + process.env.PATH } });
  const files = Object.fromEntries(['a', 'b', 'c'].map((name) => [`${name}/main.tf`, localState(join(out, name))]));
  const { review, apply } = await plan('engine: terraform', files, context);
  expect(review.projects.map(({ outcome }) => outcome)).toEqual(['state-only', 'state-only', 'state-only']);
  expect((await apply('a')).status).toBe('applied');
});

it('keeps the plan of an apply that breaks down, which tells that it had begun', async () => {
  const show = `echo '{"format_version":"1.2","output_changes":{"a":{"actions":["create"]}}}'; chmod -x "$0"`;
  const program = join(scratchDir({ terraform: `#!/bin/sh\nif [ $1 = show ]; then ${show}; fi\n` }), 'terraform');
  const context = reviewContext({ env: { ...reviewContext().env, PATH: [dirname(program), '/bin'].join(delimiter) } });
  chmodSync(program, 0o755);
  const { review, apply } = await plan(
    'engine: terraform',
    { 'main.tf': localState(join(scratchDir(), 'state')) },
    context,
  );
  chmodSync(program, 0o755);
  expect(await apply('.')).toMatchObject({
    status: 'failed',
    result: { digest: review.projects[0]!.digest, diagnostics: [{ summary: 'terraform could not be started' }] },
  });
});

it('lets plans overlap each other, and an install nothing', async () => {
  const gate = new InstallGate();
  const events: string[] = [];
  const work = (name: string) => async () => {
    events.push(`+${name}`);
    await sleep(0);
    events.push(`-${name}`);
  };
  await Promise.all([
    gate.install(work('i')),
    gate.install(work('j')),
    gate.use(work('p')),
    gate.use(work('q')),
    gate.install(work('k')),
  ]);
  expect(events.join(' ')).toBe('+i -i +j -j +p +q -p -q +k -k');
});
