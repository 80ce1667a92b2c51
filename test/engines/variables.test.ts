import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { resource, SETTINGS } from '../github/behaviour/driver';
import { scratchDir } from '../support/files';
import { describeWith } from '../support/programs';
import { pathOfProgram, pathWith } from './support/programs';
import { approveAndApply, commentOn, data, outsideState, useBuiltAction } from './support/world';

describeWith('terraform', 'what a real engine is given', () => {
  const world = useBuiltAction();

  function project(settings: string, files = {}) {
    const state = outsideState();
    return {
      state,
      repo: world.github.createRepository({ [SETTINGS]: settings, 'app/backend.tf': state.backend, ...files }),
    };
  }

  it('builds nothing in the default workspace while TF_WORKSPACE names another', async () => {
    const { repo, state } = project('engine: terraform');
    world.job({ env: { TF_WORKSPACE: 'prod' } });
    const pull = await world.open(repo, { 'app/queue.tf': resource('queue') });
    expect(commentOn(world, pull)).toContain('TF_WORKSPACE is "prod", but app is in the workspace "default"');
    pull.review('reviewer');
    await world.say(pull, 'author', '/apply');
    expect([pull.status.state, existsSync(state.path)]).toEqual(['failure', false]);
  });

  it('applies an ephemeral variable from var_files, and values from plantimestamp(), but no other difference', async () => {
    const out = scratchDir({ drifting: 'reviewed' });
    const code = [
      'variable "session" { ephemeral = true }\nlocals { now = plantimestamp() }',
      data('used', '1', `provisioner "local-exec" { command = "printf \${var.session} > ${out}/session" }`),
      data('stamp', '"at ${local.now}"'),
      data('build', 'formatdate("YYYYMMDDhhmmss", timeadd(local.now, "24h"))'),
      'output "at" { value = local.now }\n',
    ].join('\n');
    const settings = `engine: terraform
projects: [{ dir: app, var_files: [prod.tfvars] }, { dir: own, engine: native }, { dir: drifts, engine: native }]`;
    const [own, drifts] = [outsideState(), outsideState()];
    const { repo, state } = project(settings, { 'app/prod.tfvars': 'session = "short-lived"' });
    const pull = await world.open(repo, {
      'app/main.tf': code,
      'own/main.tf': own.backend + data('stamp', 'plantimestamp()'),
      'drifts/main.tf': drifts.backend + data('stamp', `"\${plantimestamp()} \${file("${out}/drifting")}"`),
    });
    expect(commentOn(world, pull)).toContain('at ${plantimestamp()}');
    await sleep(1000);
    const since = Math.floor(Date.now() / 1000) * 1000;
    writeFileSync(join(out, 'drifting'), 'drifted');
    expect(await approveAndApply(world, pull)).toContain('`drifts` was refused');

    expect(readFileSync(join(out, 'session'), 'utf8')).toBe('short-lived');
    expect(state.inputs().build).toMatch(/^\d{14}$/);
    for (const stamp of [state.inputs().stamp.slice(3), own.inputs().stamp]) {
      expect(Date.parse(stamp)).toBeGreaterThanOrEqual(since);
    }
    expect(drifts.inputs()).toEqual({});
  });

  it('gives var_files to every command of a program that needs them to load a configuration', async () => {
    // As OpenTofu from 1.8: each command lists the option in its help, and fails without it.
    const tofu = `#!/bin/sh
case "$*" in *-help) echo "  -var-file=filename  Load variable values"; exit ;; *-var-file=prod.tfvars*) ;; *) exit 1 ;; esac
case $1 in validate|show|workspace|state)
  for arg; do shift; case $arg in -var-file=*) ;; *) set -- "$@" "$arg" ;; esac; done
esac
exec ${pathOfProgram('terraform')} "$@"
`;
    world.job({ env: { PATH: pathWith({ tofu }), TF_WORKSPACE: 'prod' } });
    const settings = 'projects: [{ dir: app, engine: tofu, workspace: prod, var_files: [prod.tfvars] }]';
    const { repo, state } = project(settings, { 'app/prod.tfvars': 'size = "large"' });
    const pull = await world.open(repo, { 'app/main.tf': `variable "size" {}\n${data('a', 'var.size')}` });
    await approveAndApply(world, pull);
    expect([state.inputs('prod'), state.inputs()]).toEqual([{ a: 'large' }, {}]);
  });

  it('lets an apply finish on Windows, where an interrupt would kill it', async () => {
    // Only Planwright's own process is told that it is on Windows.
    const preload = join(
      scratchDir({ 'windows.cjs': "Object.defineProperty(process, 'platform', { value: 'win32' });" }),
      'windows.cjs',
    );
    const out = scratchDir();
    const program = `#!/bin/sh
[ $1 = apply ] || exec ${pathOfProgram('terraform')} "$@"
trap 'touch ${out}/signalled' INT TERM
kill -INT $PPID; sleep 0.5
${pathOfProgram('terraform')} "$@"
`;
    world.job({ env: { NODE_OPTIONS: `--require ${preload}`, PATH: pathWith({ 'terraform.exe': program }) } });
    const { repo, state } = project('engine: terraform');
    const pull = await world.open(repo, { 'app/a.tf': resource('a') });
    expect(await approveAndApply(world, pull)).toContain('`app` was applied');
    expect([state.inputs(), existsSync(join(out, 'signalled'))]).toEqual([{ a: 'a' }, false]);
  });
});
