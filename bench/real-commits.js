/** Reviews of real commits, each against its first parent, in bare Node start-ups. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/**
 * `list` has a heading, then a repository and a commit at the start of each line, parted by tabs. `repos` holds a clone
 * of each, as OWNER/NAME. Gives the review of each commit as a job, in a clone of its own beneath `scratch`.
 */
export function commitJobs(list, repos, scratch, planwright) {
  const rows = readFileSync(list, 'utf8').trim().split('\n').slice(1);
  return rows.map((row) => {
    const [name, commit] = row.split('\t');
    const clone = join(scratch, 'clones', name);
    if (!existsSync(clone))
      execFileSync('git', ['clone', '--quiet', '--shared', '--no-checkout', join(repos, name), clone]);
    const job = planwright(clone, 'review', '--offline', '--format=markdown', `--base=${commit}^`, `--head=${commit}`);
    return { ...job, exitCodes: [0, 1] };
  });
}

export function percentile(numbers, share) {
  return numbers.toSorted((a, b) => a - b)[Math.ceil(numbers.length * share) - 1];
}
