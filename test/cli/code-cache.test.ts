import { chmodSync, mkdirSync, readdirSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import Module from 'node:module';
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

const isAvailable = process.platform !== 'win32' && 'enableCompileCache' in Module;

describe.runIf(isAvailable)(
  `the code cache${isAvailable ? '' : ' (skipped: it needs Node 22, and not Windows)'}`,
  () => {
    it('is written for its user alone, and survives damage', async () => {
      const { cacheDir, evaluate } = temporaryFolder();
      await evaluate();
      const files = readdirSync(cacheDir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
      expect([statSync(cacheDir).mode & 0o777, files.length > 0]).toEqual([0o700, true]);
      for (const { parentPath, name } of files) writeFileSync(join(parentPath, name), 'damaged');
      await evaluate();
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
  },
);
