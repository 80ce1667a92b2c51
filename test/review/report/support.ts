import { join } from 'node:path';
import { runInProcess } from '../../support/cli';
import { scratchDir, writeFiles } from '../../support/files';

type Files = Record<string, string>;

const BACKEND = { 'backend.tf': 'terraform {\n  backend "s3" {}\n}\n' };

/** The report of a change that replaces each `edits` key with its value, in whichever file has it, and adds `added`. */
export async function reportOf(base: Files, edits: Files, { added = {}, format = 'markdown' } = {}) {
  const cwd = scratchDir();
  const edited = (text: string) => Object.entries(edits).reduce((now, [from, to]) => now.replace(from, () => to), text);
  const head = Object.fromEntries(Object.entries(base).map(([path, text]) => [path, edited(text)]));
  writeFiles(join(cwd, 'base'), { ...BACKEND, ...base });
  writeFiles(join(cwd, 'head'), { ...BACKEND, ...head, ...added });
  const { stdout, stderr } = await runInProcess(
    ['review', '--base=base', '--head=head', '--offline', `--format=${format}`],
    { cwd },
  );
  if (stdout === '') throw new Error(stderr);
  return stdout;
}

export const lines = (...each: string[]) => `${each.join('\n')}\n`;

export const unfolded = (comment: string) => comment.replace(/<details>.*?<\/details>/gs, '');
