import { chmodSync, mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { scratchDir } from '../support/files';
import { runPlanwright } from '../support/programs';

function temporaryFolder() {
  const TMPDIR = scratchDir();
  const cacheDir = join(TMPDIR, `planwright-code-cache-${process.getuid!()}`);
  const evaluate = async (env = {}) => {
    const result = await runPlanwright(['console'], { cwd: scratchDir(), env: { TMPDIR, ...env }, input: '1 + 2\n' });
    expect(result).toEqual({ code: 0, stdout: '3\n', stderr: '' });
  };
  return { TMPDIR, cacheDir, evaluate };
}

describe.skipIf(process.platform === 'win32')('the code cache', () => {
  it('is written once, for its user alone, and replaced if it is damaged', async () => {
    const { cacheDir, evaluate } = temporaryFolder();
    await evaluate();
    const file = join(cacheDir, readdirSync(cacheDir)[0]!);
    const written = statSync(file);
    expect([statSync(cacheDir).mode & 0o777, written.mode & 0o777]).toEqual([0o700, 0o600]);

    await evaluate();
    expect(statSync(file).ino).toBe(written.ino);

    writeFileSync(file, 'damaged');
    await evaluate();
    expect(statSync(file).size).toBeGreaterThan(100_000);
  });

  it('is not kept in a folder that others can write to', async () => {
    const { cacheDir, evaluate } = temporaryFolder();
    mkdirSync(cacheDir);
    chmodSync(cacheDir, 0o777);
    await evaluate();
    expect(readdirSync(cacheDir)).toEqual([]);
  });

  it('is not kept behind a link', async () => {
    const { cacheDir, evaluate } = temporaryFolder();
    symlinkSync(scratchDir(), cacheDir);
    await evaluate();
    expect(readdirSync(cacheDir)).toEqual([]);
  });

  it('can be turned off', async () => {
    const { TMPDIR, evaluate } = temporaryFolder();
    await evaluate({ NODE_DISABLE_COMPILE_CACHE: '1' });
    expect(readdirSync(TMPDIR)).toEqual([]);
  });
});
