import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, lstatSync, readFileSync, readdirSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { stringValue } from '../../../src/language/values/value';
import * as kernel from '../../../src/runtime/state/backends/local/kernel-lock';
import { openRootBackend } from '../../../src/runtime/state/open-backend';
import { withState, type StateSession } from '../../../src/runtime/state/session';
import { runInProcess } from '../../support/cli';
import { scratchDir, writeFiles } from '../../support/files';
import { builtEntry, describeWith } from '../../support/programs';
import { until } from '../../support/servers';
import { resourceJson, stateText, terraform } from '../../support/states';
import { GATE, contextIn, holding } from './holding';

const ORIGINAL = stateText([resourceJson('a')]);
const RECORD = '.terraform.tfstate.lock.info';
const read = (dir: string, name = 'terraform.tfstate') => readFileSync(join(dir, name), 'utf8');

function change(session: StateSession, text = 'changed') {
  session.state.outputs.set('o', { value: stringValue(text), sensitive: false });
  return session.save(session.state);
}

describe('a local state', () => {
  it('keeps its lineage, raises its serial, and is backed up once', async () => {
    const dir = scratchDir({ 'terraform.tfstate': ORIGINAL, 'terraform.tfstate.0123abcd.unfinished': '{' });
    await holding(dir, async (session) => {
      await change(session, 'first');
      await change(session, 'second');
    });
    expect(JSON.parse(read(dir))).toMatchObject({
      lineage: 'the-lineage',
      serial: 5,
      outputs: { o: { value: 'second' } },
    });
    expect(read(dir, 'terraform.tfstate.backup')).toBe(ORIGINAL);
    expect(readdirSync(dir)).toEqual(['terraform.tfstate', 'terraform.tfstate.backup']);
  });

  it.runIf(kernel.hasKernelLocks())('fails a plan that began just as another process took the lock', async () => {
    const dir = scratchDir({ 'terraform.tfstate': ORIGINAL, 'main.tf': '' });
    const other = await kernel.takeKernelLock(join(dir, 'terraform.tfstate'));
    const refused = await runInProcess(['plan', '-out=p'], { cwd: dir });
    await (other as Exclude<typeof other, string>).close();
    expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('Error acquiring the state lock') });
    expect(readdirSync(dir)).toEqual(['main.tf', 'terraform.tfstate']);
    expect((await runInProcess(['plan'], { cwd: dir })).code).toBe(0);
  });

  it('is not written when nothing changed, and not created by a lock', async () => {
    const [dir, empty] = [scratchDir({ 'terraform.tfstate': ORIGINAL }), scratchDir()];
    await holding(dir, (session) => session.save(session.state));
    expect(await holding(empty, (session) => session.existed)).toBe(false);
    expect([read(dir), readdirSync(dir), readdirSync(empty)]).toEqual([ORIGINAL, ['terraform.tfstate'], []]);
  });

  it('shares writes between saves, each of which is on disk when it resolves', async () => {
    const dir = scratchDir();
    await holding(dir, async (session) => {
      const saves = [];
      for (let number = 0; number < 200; number++) {
        session.state.outputs.set(`o${number}`, { value: stringValue(''), sensitive: false });
        saves.push(session.save(session.state).then(() => expect(read(dir)).toContain(`"o${number}"`)));
        if (number % 20 === 0) await new Promise(setImmediate);
      }
      await Promise.all(saves);
    });
    expect(JSON.parse(read(dir)).serial).toBeLessThan(12);
  });

  it('keeps its permissions, also in the backup, and stays behind a link', async () => {
    const dir = scratchDir({ 'kept/real.tfstate': ORIGINAL });
    chmodSync(join(dir, 'kept/real.tfstate'), 0o600);
    symlinkSync('kept/real.tfstate', join(dir, 'terraform.tfstate'));
    await holding(dir, change);
    expect(lstatSync(join(dir, 'terraform.tfstate')).isSymbolicLink()).toBe(true);
    expect(read(dir, 'kept/real.tfstate')).toContain('changed');
    for (const name of ['kept/real.tfstate', 'terraform.tfstate.backup']) {
      expect(statSync(join(dir, name)).mode & 0o777).toBe(0o600);
    }
  });

  it('is left untouched and unlocked when it cannot be read', async () => {
    const dir = scratchDir({ 'terraform.tfstate': ORIGINAL.slice(0, 99) });
    await expect(holding(dir, change)).rejects.toThrow('The state terraform.tfstate cannot be read');
    expect([read(dir), readdirSync(dir)]).toEqual([ORIGINAL.slice(0, 99), ['terraform.tfstate']]);
  });

  it('is found by the selected workspace, and by TF_WORKSPACE before that', async () => {
    const dir = scratchDir({ '.terraform/environment': 'blue' });
    await holding(dir, (session) => change(session, 'blue'));
    await holding(dir, (session) => change(session, 'green'), { TF_WORKSPACE: 'green' });
    for (const name of ['blue', 'green'])
      expect(read(dir, `terraform.tfstate.d/${name}/terraform.tfstate`)).toContain(name);
    await expect(holding(dir, change, { TF_WORKSPACE: '../up' })).rejects.toThrow('Invalid workspace name');
  });

  it('goes to -state-out even if nothing changed', async () => {
    const dir = scratchDir({ 'in.tfstate': ORIGINAL });
    const root = await openRootBackend({ ...contextIn(dir), statePath: 'in.tfstate', stateOutPath: 'out.tfstate' });
    await withState(root, { operation: 'test' }, (session) => session.save(session.state));
    expect(JSON.parse(read(dir, 'out.tfstate')).resources).toHaveLength(1);
    expect(read(dir, 'in.tfstate')).toBe(ORIGINAL);
  });
});

describe.each([
  ['as this system has it', false],
  ["without the kernel's lock", true],
])('the local lock, %s', (_, recordOnly) => {
  const project = (files = {}) => {
    if (recordOnly) vi.spyOn(kernel, 'hasKernelLocks').mockReturnValue(false);
    return scratchDir({ 'terraform.tfstate': ORIGINAL, ...files });
  };
  afterEach(() => vi.restoreAllMocks());

  it('excludes another Planwright, also after a write, unless that does not lock', async () => {
    const cwd = project();
    await holding(cwd, async (session) => {
      await change(session);
      const refused = await runInProcess(['taint', 'terraform_data.a'], { cwd });
      expect(refused).toMatchObject({
        code: 1,
        stderr: expect.stringMatching(/acquiring the state lock[^]*ID: +\w{8}-/),
      });
      expect(await runInProcess(['state', 'rm', '-lock=false', '-dry-run', 'a.b'], { cwd })).toMatchObject({ code: 0 });
    });
  });

  it('lets those that wait take turns, and loses none of their changes', async () => {
    const names = ['a', 'b', 'c', 'd'];
    const cwd = project({ 'terraform.tfstate': stateText(names.map((name) => resourceJson(name))) });
    await Promise.all(
      names.map((name) => runInProcess(['taint', '-lock-timeout=1m', `terraform_data.${name}`], { cwd })),
    );
    expect(read(cwd).match(/"tainted"/g)).toHaveLength(4);
  });

  it('is not left stuck by SIGKILL', async () => {
    const cwd = project({ 'main.tf': GATE });
    const child = spawn(process.execPath, [await builtEntry('cli'), 'apply', '-auto-approve'], {
      cwd,
      stdio: 'ignore',
    });
    await until(() => existsSync(join(cwd, 'started')) || child.exitCode !== null);
    await expect(holding(cwd, change)).rejects.toThrow('is locked');
    child.kill('SIGKILL');
    await once(child, 'exit');
    writeFiles(cwd, { finish: '' });
    await holding(cwd, change);
    expect(existsSync(join(cwd, RECORD))).toBe(false);
  });

  it("respects a record of Terraform's until it is released by its ID", async () => {
    const cwd = project({ [RECORD]: '{"ID": "its-id", "Who": "maintainer@host"}' });
    await expect(holding(cwd, change)).rejects.toThrow(/its-id[^]*maintainer@host/);
    expect(await runInProcess(['force-unlock', '-force', 'another-id'], { cwd })).toMatchObject({ code: 1 });
    expect(await runInProcess(['force-unlock', 'its-id'], { cwd, input: 'no\n' })).toMatchObject({ code: 1 });
    expect(await runInProcess(['force-unlock', 'its-id'], { cwd, input: 'yes\n' })).toMatchObject({ code: 0 });
    await holding(cwd, change);
  });
});

describeWith('terraform', 'the local lock beside Terraform', () => {
  it("waits for Terraform's, and then sees what Terraform wrote", async () => {
    const cwd = scratchDir({ 'main.tf': GATE });
    const applying = terraform(cwd, 'apply -auto-approve');
    await until(() => existsSync(join(cwd, 'started')));
    await expect(holding(cwd, change)).rejects.toThrow('OperationTypeApply');
    const waiting = runInProcess(['taint', '-lock-timeout=1m', 'terraform_data.gate'], { cwd });
    writeFiles(cwd, { finish: '' });
    expect([(await applying).code, (await waiting).code]).toEqual([0, 0]);
  });

  it.runIf(kernel.hasKernelLocks())('refuses Terraform at once, before and after a write', async () => {
    const cwd = scratchDir({ 'main.tf': '' });
    const refusal = { code: 1, stderr: expect.stringContaining('Planwright lock') };
    await holding(cwd, async (session) => {
      expect(await terraform(cwd, 'plan -lock-timeout=1h')).toMatchObject(refusal);
      await change(session);
      expect(await terraform(cwd, 'plan')).toMatchObject(refusal);
    });
    expect(await terraform(cwd, 'plan')).toMatchObject({ code: 0 });
  });
});
