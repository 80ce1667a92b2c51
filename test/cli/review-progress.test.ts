import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { expect, test } from 'vitest';
import { runCli } from '../../src/cli/run';
import { scratchDir, writeFiles } from '../support/files';

async function stderrOf(isTTY: boolean) {
  const cwd = scratchDir();
  const project = (input: number) =>
    `terraform {\n  backend "s3" {}\n}\nresource "terraform_data" "a" {\n  input = ${input}\n}\n`;
  writeFiles(join(cwd, 'base'), { 'dev/main.tf': project(1), 'prod/main.tf': project(1) });
  writeFiles(join(cwd, 'head'), { 'dev/main.tf': project(2), 'prod/main.tf': project(2) });
  const chunks: string[] = [];
  const stream = (keep: (text: string) => void) =>
    new Writable({
      write(chunk, _encoding, done) {
        keep(String(chunk));
        done();
      },
    });
  await runCli(['review', '--base=base', '--head=head', '--offline'], {
    cwd,
    launchDir: cwd,
    env: { PATH: process.env.PATH },
    stdin: Readable.from([]),
    stdout: stream(() => undefined),
    stderr: Object.assign(
      stream((text) => chunks.push(text)),
      { isTTY },
    ),
    now: Date.now,
    onInterrupt: () => () => undefined,
  });
  return chunks.join('');
}

test('shows progress on one line of a terminal, and clears it', async () => {
  expect((await stderrOf(true)).split('\r\u001b[K')).toEqual([
    '',
    'Reviewing 1 of 2: dev',
    'Reviewing 2 of 2: prod',
    '',
  ]);
  expect(await stderrOf(false)).toBe('');
});
