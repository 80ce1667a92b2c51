import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { resource, SETTINGS } from '../github/behaviour/driver';
import { scratchDir } from '../support/files';
import { GIT_ENV, gitRepository } from '../support/git';
import { startModuleHost } from '../support/module-host';
import { describeWith, runPlanwright } from '../support/programs';
import { clone } from './support/clone';
import { addLfs } from './support/lfs-server';
import { approveAndApply, commentOn, data, outsideState, useBuiltAction } from './support/world';

const sha256 = (text: string) => createHash('sha256').update(text).digest('hex');
const pointer = (text: string) =>
  `version https://git-lfs.github.com/spec/v1\noid sha256:${sha256(text)}\nsize ${text.length}\n`;
const RULES = data(
  'rule',
  'file("${path.module}/../policies/${each.key}")',
  'for_each = fileset("${path.module}/../policies", "*.json")',
);

describeWith('terraform', 'the checkout of a real plan', () => {
  let lfs;
  const world = useBuiltAction(async (github) => (lfs = await addLfs(github)).close);

  function project(files = {}, settings = '') {
    const state = outsideState();
    const all = { [SETTINGS]: `engine: terraform\n${settings}`, 'app/main.tf': state.backend, ...files };
    return { state, repo: world.github.createRepository(all) };
  }

  it('has submodules, theirs too, at the recorded commits', async () => {
    const inner = world.github.createRepository({ 'main.tf': data('shared', '"nested"') });
    const policies = world.github.createRepository({ 'db.json': 'db', 'web.json': 'web' });
    const middle = await clone(policies);
    await middle.git('submodule', 'add', '--quiet', `../${inner.name}.git`, 'mod');
    await middle.merge();
    const { repo, state } = project();
    const outer = await clone(repo);
    await outer.git('submodule', 'add', '--quiet', policies.json.clone_url, 'policies');
    await outer.merge();
    policies.commit('main', { 'later.json': 'not recorded' });

    const first = await world.open(repo, { 'app/rules.tf': `${RULES}module "m" { source = "../policies/mod" }\n` });
    expect(await approveAndApply(world, first)).toContain('`app` was applied');
    expect(state.inputs()).toEqual({ 'rule[db.json]': 'db', 'rule[web.json]': 'web', shared: 'nested' });
    await world.deliver(first.close({ merge: true }));

    const second = await world.open(repo, { 'app/note.tf': resource('note') });
    expect(second.status.description).toMatch(/: 1 to add in 1 project$/);
  });

  it('refuses by name a project that reads a submodule from a host that is not allowed, and plans the others', async () => {
    const { repo } = project({ 'app/rules.tf': RULES, 'other/main.tf': outsideState().backend });
    const work = await clone(repo);
    await work.git('clone', '--quiet', world.github.createRepository({ 'a.json': '' }).dir, 'policies');
    const elsewhere = await startModuleHost();
    await work.merge({
      '.gitmodules': `[submodule "p"]\npath = policies\nurl = https://${elsewhere.host}/policies.git\n`,
    });

    const pull = await world.open(repo, { 'app/note.tf': resource('note'), 'other/note.tf': resource('note') });
    expect(pull.status.state).toBe('failure');
    const comment = commentOn(world, pull);
    expect(comment).toContain(`app reads the git submodule policies. The host ${elsewhere.host} is not listed`);
    expect(comment).toContain('terraform_data.note');
    expect(comment).not.toContain('other reads');
  });

  describeWith('git-lfs', 'with git-lfs', () => {
    it('has the content of the files that a project reads, and asks for no other', async () => {
      const { repo, state } = project();
      const work = await clone(repo);
      await work.git('lfs', 'install', '--local');
      await work.git('lfs', 'track', '*.zip');
      await work.merge({ 'build/code.zip': 'real content', 'video/demo.zip': 'unrelated', 'app/old.zip': 'lost' });
      await work.git('lfs', 'push', '--all', 'origin');
      lfs.objects.delete(sha256('lost'));
      // As on a hosted runner, where the filter is installed for every repository.
      const config = join(scratchDir(), 'config');
      await work.git('config', '--file', config, 'include.path', join(work.dir, '.git/config'));
      await work.git('remote', 'remove', 'origin');
      world.job({ env: { GIT_CONFIG_SYSTEM: config } });

      const listed = data('listed', 'join(",", fileset(path.module, "*.tf"))');
      const pull = await world.open(repo, { 'app/code.tf': data('code', 'file("../build/code.zip")') + listed });
      expect(await approveAndApply(world, pull)).toContain('`app` was applied');
      expect(state.inputs()).toEqual({ code: 'real content', listed: 'code.tf,main.tf' });
      expect(lfs.asked).not.toContain(sha256('unrelated'));
    });
  });

  it('never plans with a pointer: not for a lost or damaged file, nor for one that no expression names', async () => {
    lfs.objects.set(sha256('whole'), Buffer.from('damaged'));
    const { repo } = project(
      { 'b/main.tf': '', 'c/main.tf': '', 'd/main.tf': '', 'far/away.bin': pointer('far') },
      'projects: [{ dir: d, engine: native }]',
    );
    world.job({ env: { TF_VAR_a: '../far', TF_VAR_b: 'away.bin' } });
    const pull = await world.open(repo, {
      'app/code.tf': data('code', 'filesha256("${path.module}/code.zip")'),
      'app/code.zip': pointer('never pushed'),
      'b/code.tf': data('code', '{ filename = "code.zip" }', 'triggers_replace = "./code.zip"'),
      'b/code.zip': pointer('whole'),
      'd/code.tf': `variable "a" {}\n${data('all', '[for name in fileset("nested/../${var.a}", "*") : file("nested/../${var.a}/${name}")]')}`,
      'c/code.tf': `variable "a" {}\nvariable "b" {}\n${data('code', 'filesha256("nested/../${var.a}/${var.b}")')}`,
    });
    const comment = commentOn(world, pull);
    expect(comment).toMatch(/app reads app\/code.zip, which is kept in Git LFS. \S+ does not have it/);
    expect(comment).toContain('b reads b/code.zip, which is kept in Git LFS. Its content does not have the checksum');
    expect(comment).toContain('far/away.bin, which is kept in Git LFS. No expression names it');
    expect(pull.status.description).toContain('(and 3 more)');
  });

  it('runs prepare for the plan and again for the apply, each project in files of its own', async () => {
    const settings = `projects:
- dir: app
  name: ci
  workspace: ci
  prepare:
  - cp "$GITHUB_WORKSPACE/ci.auto.tfvars" "$GITHUB_WORKSPACE/backend.tf" .
  - echo "$PLANWRIGHT_PROJECT $(git rev-parse HEAD) $(env | grep -c ghs_)" > note
- { dir: app, name: plain, workspace: plain, prepare: ['cp "$GITHUB_WORKSPACE/backend.tf" . && echo > note'] }`;
    const { repo, state } = project({ 'app/main.tf': 'variable "image" { default = "placeholder" }\n' }, settings);
    world.job({ workspace: { 'ci.auto.tfvars': 'image = "release-42"', 'backend.tf': state.backend } });
    const pull = await world.open(repo, { 'app/a.tf': data('service', '"${var.image} ${trimspace(file("note"))}"') });
    expect(await approveAndApply(world, pull)).toContain('`plain` was applied');
    expect([state.inputs('ci'), state.inputs('plain')]).toEqual([
      { service: `release-42 ci ${pull.head} 0` },
      { service: 'placeholder ' },
    ]);
  });

  it('runs no prepare for a fork, and shows a failed one without the values of variables', async () => {
    const out = scratchDir();
    const { repo } = project(
      {},
      `projects: [{ dir: app, prepare: ['mkdir ${out}/ran && echo "bad $KEY" >&2; false'] }]`,
    );
    world.job({ env: { KEY: 'planted-secret' } });
    const fork = await world.open(repo, { 'app/a.tf': resource('a') }, { fork: true, author: 'stranger' });
    expect(fork.status.state).toBe('pending');
    const pull = await world.open(repo, { 'app/a.tf': resource('a') });
    expect(pull.status.state).toBe('failure');
    expect(commentOn(world, pull)).toMatch(/Command 1 of "prepare" failed in app[^]*bad \$KEY[^]*bad \$KEY/);
    expect(JSON.stringify([pull.comments, world.lastRun()])).not.toContain('planted');
  });
});

it('refuses a real plan of a working tree whose submodule is empty', async () => {
  const { dir, git, commit } = gitRepository({ [SETTINGS]: 'engine: native', 'app/main.tf': RULES });
  const policies = gitRepository({ 'db.json': 'db' }, join(dir, 'policies'));
  git('add', '--no-warn-embedded-repo', 'policies');
  commit({});
  const copy = scratchDir();
  git('clone', '--quiet', '.', copy);
  const review = (cwd: string, ...flags: string[]) =>
    runPlanwright(['review', '--offline', '--format', 'json', ...flags], {
      cwd,
      env: GIT_ENV,
    });
  expect(JSON.parse((await review(copy, '--all', '--base', 'HEAD')).stdout).projects[0].diagnostics).toMatchObject([
    { detail: 'app reads the git submodule policies. It is empty: run "git submodule update --init".' },
  ]);

  // A commit takes the submodule from the clone that is there, with no network. Moving it alone affects the project.
  policies.commit({ 'web.json': 'web' });
  commit({});
  const { stdout } = await review(dir, '--base', 'HEAD~', '--head', 'HEAD');
  expect(JSON.parse(stdout).projects[0].plan.resource_changes).toMatchObject([
    { index: 'db.json' },
    { index: 'web.json' },
  ]);
});
