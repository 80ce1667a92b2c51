import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runInProcess } from '../support/cli';
import { scratchDir } from '../support/files';
import { GIT_ENV } from '../support/git';
import { checker } from './checks';
import { commitSides, parseCase } from './pull-request';

const CASES = join(import.meta.dirname, 'cases');
const names = readdirSync(CASES, { recursive: true, encoding: 'utf8' }).filter((name) => name.endsWith('.txtar'));

test.each(names.sort())('%s', async (name) => {
  const { base, head, checks } = parseCase(readFileSync(join(CASES, name), 'utf8'));
  const options = { cwd: commitSides(base, head), env: { ...GIT_ENV, XDG_CACHE_HOME: scratchDir() } };
  const review = async (format: string) =>
    (await runInProcess(['review', '--base=base', '--head=head', '--offline', `--format=${format}`], options)).stdout;
  const comment = await review('markdown');
  const holds = checker(await review('json'), comment);
  expect(checks).not.toEqual([]);
  expect(
    checks.filter((check) => !holds(check)),
    comment,
  ).toEqual([]);
});
