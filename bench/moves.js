// Measures suggested moves against the `moved` blocks that people wrote.
//   node bench/moves.js [--cli dist/cli.js] [--commits 25] REPOSITORY...
// Each commit that adds blocks is previewed twice: as it is, which gives the authors' moves, and without those blocks.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';

const { values: options, positionals: repositories } = parseArgs({
  allowPositionals: true,
  options: { cli: { type: 'string', default: 'dist/cli.js' }, commits: { type: 'string', default: '25' } },
});
const MOVED_BLOCK = /^moved\s*\{[^]*?^\}/gm;
const maxBuffer = 2 ** 30;

function git(repository, ...args) {
  return execFileSync('git', ['-C', repository, ...args], { maxBuffer, encoding: 'utf8' })
    .split('\n')
    .filter(Boolean);
}

/** Without data files, which can be large. */
function checkOut(repository, revision, dir) {
  mkdirSync(dir);
  execFileSync('tar', ['-xC', dir], {
    input: execFileSync('git', ['-C', repository, 'archive', revision, '.', ':!*.csv', ':!*.zip'], { maxBuffer }),
  });
}

function preview(work) {
  const args = [
    options.cli,
    'review',
    '--base',
    join(work, 'base'),
    '--head',
    join(work, 'head'),
    '--offline',
    '--format=json',
  ];
  const { stdout, stderr } = spawnSync(process.execPath, args, { maxBuffer, encoding: 'utf8' });
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout).projects;
}

function removeAddedBlocks(work, files) {
  const read = (side, file) => (existsSync(join(work, side, file)) ? readFileSync(join(work, side, file), 'utf8') : '');
  const old = new Set(files.flatMap((file) => read('base', file).match(MOVED_BLOCK) ?? []));
  for (const file of files.filter((name) => read('head', name))) {
    writeFileSync(
      join(work, 'head', file),
      read('head', file).replace(MOVED_BLOCK, (block) => (old.has(block) ? block : '')),
    );
  }
}

function changesOf({ plan }) {
  return [...plan.resource_changes, ...plan.deferred_changes.map((entry) => entry.resource_change)];
}

function suggestedAddress(address, moves) {
  const move = moves.find(
    ({ from }) => address === from || [`${from}.`, `${from}[`].some((start) => address.startsWith(start)),
  );
  return move && move.to + address.slice(move.from.length);
}

/** One finding for each instance that is destroyed without the blocks, if the author or a suggestion moves it. */
function judge(written, stripped) {
  const kept = changesOf(written).filter(({ change }) => !change.actions.includes('delete'));
  const authors = new Map(kept.map(({ address, previous_address: from }) => [from, address]));
  const having = (action) => changesOf(stripped).filter(({ change }) => change.actions.join() === action);
  const created = new Set(having('create').map(({ address }) => address));
  return having('delete').flatMap(({ address, previous_address: from = address }) => {
    const [wanted, suggested] = [authors.get(from), suggestedAddress(from, stripped.suggested_moves)];
    if (!wanted) return created.has(suggested) ? [{ result: 'extra', from, suggested }] : [];
    // The target is inside a module that cannot be read offline.
    if (!created.has(wanted) && wanted.startsWith('module.') && !suggested) return [{ result: 'unseen', from, wanted }];
    return [{ result: suggested === wanted ? 'found' : suggested ? 'wrong' : 'missed', from, wanted, suggested }];
  });
}

function measure(repository, commit) {
  const work = mkdtempSync(join(tmpdir(), 'planwright-moves-'));
  try {
    checkOut(repository, `${commit}^`, join(work, 'base'));
    checkOut(repository, commit, join(work, 'head'));
    const written = preview(work);
    removeAddedBlocks(work, git(repository, 'diff', '--name-only', '--no-renames', `${commit}^`, commit, '--', '*.tf'));
    const findings = preview(work).flatMap((stripped) => {
      const same = written.find(({ name }) => name === stripped.name);
      const fault = [same, stripped]
        .flatMap((one) => one?.diagnostics ?? [])
        .find(({ severity }) => severity === 'error');
      if (fault) console.log(`${commit} skipped: ${stripped.name}: ${fault.summary}`);
      return !fault && same?.plan && stripped.plan ? judge(same, stripped) : [];
    });
    // Environments that share a module repeat its moves.
    return [...new Map(findings.map((finding) => [JSON.stringify(finding), finding])).values()];
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

const totals = { commits: 0, found: 0, missed: 0, wrong: 0, extra: 0, unseen: 0 };
for (const repository of repositories) {
  const commits = git(repository, 'log', '--min-parents=1', '--no-merges', '--format=%h', '-G^moved *\\{', '--', '*.tf')
    .filter((commit) =>
      git(repository, 'show', '--format=', commit, '--', '*.tf').some((line) => /^\+moved *\{/.test(line)),
    )
    .slice(0, Number(options.commits));
  for (const commit of commits) {
    const findings = measure(repository, commit);
    if (findings.length > 0) totals.commits++;
    for (const { result, from, wanted = '-', suggested = '-' } of findings) {
      totals[result]++;
      if (result !== 'found') console.log(`${commit} ${result}: ${from}, author ${wanted}, suggested ${suggested}`);
    }
  }
  console.log(repository, 'running totals:', JSON.stringify(totals));
}
