import { describe, expect, it } from 'vitest';
import { UNKNOWN, objectValue, stringValue } from '../../../src/language/values/value';
import { validateProvisioner } from '../../../src/runtime/provisioners/schemas';
import { scratchDir } from '../../support/files';
import { interruptAt, provision } from './provision';

describe('local-exec', () => {
  it('runs in its directory with its variables, and passes on each line', async () => {
    const config = { command: 'ls; printf "$A"', working_dir: 'sub', environment: { A: 'no end', B: null } };
    expect(await provision('local-exec', config, { dir: scratchDir({ 'sub/file': '' }) })).toEqual({
      lines: ['Executing: ["/bin/sh" "-c" "ls; printf \\"$A\\""]', 'file', 'no end'],
    });
  });

  it('takes an interpreter, and can keep the command to itself', async () => {
    const config = {
      command: 'console.error("said"); process.exit(3)',
      interpreter: [process.execPath, '-e'],
      quiet: true,
    };
    expect(await provision('local-exec', config)).toEqual({
      lines: ['local-exec: Executing: Suppressed by quiet=true', 'said'],
      error: 'The command exited with status 3.\n\nOutput:\nsaid',
    });
  });

  it.each([{ command: 'echo hunter2; false' }, { command: 'x', interpreter: ['hunter2'] }, { command: 'hunter2\0' }])(
    'says nothing of a sensitive configuration: %j',
    async (config) => {
      const result = await provision('local-exec', config, { confidential: true });
      expect(result).toEqual({ lines: [expect.stringContaining('suppressed')], error: expect.any(String) });
      expect(result.error).not.toContain('hunter2');
    },
  );

  it('stops when interrupted', async () => {
    const { error } = await provision('local-exec', { command: 'echo ready; exec sleep 600' }, interruptAt(/^ready/));
    expect(error).toBe('It was interrupted.');
  });
});

describe("a provisioner's arguments", () => {
  it('must name one source, as far as is known', () => {
    const faults = (entries: object) => validateProvisioner('file', objectValue(Object.entries(entries))).length;
    const text = stringValue('x');
    expect([faults({}), faults({ source: text, content: text }), faults({ source: text, content: UNKNOWN })]).toEqual([
      1, 1, 0,
    ]);
  });
});
