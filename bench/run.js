// Measures the speed targets of docs/performance.md on a fresh build. Exits with 1 if one is missed.
//   npm run bench -- [--modules DIR] [--vpc DIR] [--commits FILE --repos DIR] [--runs 5]
//                    [plan|scale|parse|review|commits|cores|start]...
// --modules is a folder of real modules to parse, and --vpc a checkout of terraform-aws-vpc. Neither is changed.
// real-commits.js says what --commits and --repos hold.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus, loadavg, tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { markdownTable } from 'markdown-table';
import { bundle } from '../scripts/bundle.js';
import { Stopwatch, versionOf } from './measure.js';
import { commitJobs, percentile } from './real-commits.js';
import { RENAMES, SHAPES, projects, writeFiles } from './workload.js';

const SIZE = 2000;
const SPEED_UPS = { services: 20, flat: 8, chain: 8 };
const MOST_GROWTH = 12;
const PLAN = ['plan', '-out=tfplan'];
const APPLY = ['apply', '-auto-approve'];
/** A start is short, and so needs more runs for a steady median. */
const MORE_RUNS = 4;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    modules: { type: 'string' },
    vpc: { type: 'string' },
    commits: { type: 'string' },
    repos: { type: 'string' },
    runs: { type: 'string', default: '5' },
  },
});
const scratch = mkdtempSync(join(tmpdir(), 'planwright-bench-'));
const stopwatch = new Stopwatch(scratch, Number(options.runs));

const folder = (files = {}) => writeFiles(mkdtempSync(join(scratch, 'case-')), files);
const planwright = (cwd, ...args) => ({ cwd, command: [process.execPath, join(scratch, 'dist/cli.js'), ...args] });
const bareNode = { command: [process.execPath, join(folder({ 'empty.js': '' }), 'empty.js')] };
/** As the first run on a machine: the code cache is in the temporary folder. */
function firstRun(job) {
  const env = {};
  return { ...job, env, before: () => (env.TMPDIR = folder()) };
}

const cost = ({ ms, mib }) => `${ms.toFixed(0)} ms${Number.isNaN(mib) ? '' : `, ${mib.toFixed(0)} MiB`}`;
const times = (ratio) => (Number.isNaN(ratio) ? '' : `${ratio.toFixed(ratio < 2 ? 2 : 1)}x`);

function target(text, isMet) {
  if (!isMet) process.exitCode = 1;
  return `${text}: ${isMet ? 'met' : 'MISSED'}`;
}

function skip(what, reason) {
  console.log(`Skipped ${what}: ${reason}.\n`);
  return [];
}

function plan() {
  const terraform = versionOf('terraform');
  if (!terraform) return skip('plan', 'terraform is not on PATH');
  const rows = Object.entries(SPEED_UPS).map(([shape, least]) => {
    const ourJob = planwright(folder(SHAPES[shape](SIZE)), ...PLAN);
    const cwd = folder(SHAPES[shape](SIZE));
    stopwatch.run({ cwd, command: ['terraform', 'init'] });
    stopwatch.run(ourJob);
    const [theirs, ours, first] = stopwatch.compare([
      { cwd, command: ['terraform', ...PLAN] },
      ourJob,
      firstRun(ourJob),
    ]);
    const verdict = target(`${least}x in no more memory`, theirs.ms / ours.ms >= least && !(ours.mib > theirs.mib));
    return [`${shape} ${SIZE}`, cost(theirs), cost(ours), times(theirs.ms / ours.ms), verdict, cost(first)];
  });
  return [['`plan -out`', terraform, 'Planwright', 'Faster by', 'Target', 'First run'], ...rows];
}

function applyJob(shape, size) {
  const dir = folder(SHAPES[shape](size));
  return { ...planwright(dir, ...APPLY), before: () => rmSync(join(dir, 'terraform.tfstate'), { force: true }) };
}

function movedJob(shape, size) {
  const dir = folder(SHAPES[shape](size));
  stopwatch.run(planwright(dir, ...APPLY));
  const { files, blocks } = RENAMES[shape](size);
  writeFiles(dir, { ...files, 'moved.tf': blocks });
  return { ...planwright(dir, ...PLAN), expect: /> move[^]*0 to add, 0 to change, 0 to destroy/ };
}

function suggestionJob(shape, size) {
  const [base, head] = [folder(SHAPES[shape](size)), folder(RENAMES[shape](size).files)];
  return { ...planwright(scratch, 'review', '--offline', '--base', base, '--head', head), expect: /moved \{/ };
}

function scale() {
  const operations = [
    ['plan', SHAPES, (shape, size) => planwright(folder(SHAPES[shape](size)), ...PLAN)],
    ['apply', SHAPES, applyJob],
    ['plan with `moved`', RENAMES, movedJob],
    ['suggested moves', RENAMES, suggestionJob],
  ];
  const rows = operations.flatMap(([name, shapes, jobOf]) =>
    Object.keys(shapes).map((shape) => {
      const [small, large] = stopwatch.compare([jobOf(shape, SIZE), jobOf(shape, SIZE * 10)]);
      const growth = [large.ms / small.ms, large.mib / small.mib];
      const verdict = target(`${MOST_GROWTH}x`, !growth.some((ratio) => ratio > MOST_GROWTH));
      return [`${name}, ${shape}`, cost(small), cost(large), ...growth.map(times), verdict];
    }),
  );
  return [['Ten times the size', `${SIZE}`, `${SIZE * 10}`, 'Time', 'Memory', 'Target'], ...rows];
}

async function parse() {
  const dir = options.modules ?? options.vpc;
  if (!dir) return skip('parse', 'give a folder of real modules as --modules');
  const { parsingRates } = await import('./parsing.js');
  const { files, megabytes, ours, theirs } = await parsingRates(dir, folder(), stopwatch.runs);
  if (files === 0) return skip('parse', `${dir} has no .tf file`);
  const rates = [theirs, ours].map((rate) => `${rate.toFixed(1)} MB/s`);
  return [
    ['Parsing', '@cdktf/hcl2json', 'Planwright', 'Faster by', 'Target'],
    [`${files} files, ${megabytes.toFixed(1)} MB`, ...rates, times(ours / theirs), target('15x', ours / theirs >= 15)],
  ];
}

function startRow(name, job, most) {
  stopwatch.run(job);
  const [bare, ours, first] = stopwatch.compare([bareNode, job, firstRun(job)], stopwatch.runs * MORE_RUNS);
  const ratio = ours.ms / bare.ms;
  return [name, cost(bare), cost(ours), times(ratio), target(`${most}x`, ratio <= most), cost(first)];
}

const startHeader = (title) => [title, 'Bare `node`', 'Planwright', 'Ratio', 'Target', 'First run'];

/** Commits `dir` to main, and one edited line to a branch. */
function reviewJob(dir, path, from, to) {
  const author = ['-c', 'user.name=author', '-c', 'user.email=author@example.com', '-c', 'commit.gpgsign=false'];
  const git = (...args) => execFileSync('git', [...author, ...args], { cwd: dir });
  git('init', '--quiet', '--initial-branch=main');
  git('add', '--all');
  git('commit', '--quiet', '--message=Base');
  git('switch', '--quiet', '--create', 'change');
  writeFileSync(join(dir, path), readFileSync(join(dir, path), 'utf8').replace(from, to));
  git('commit', '--quiet', '--all', '--message=Change');
  git('gc', '--quiet');
  return { ...planwright(dir, 'review', '--offline'), expect: /\d+ to change/ };
}

function review() {
  const many = reviewJob(folder(projects(500)), 'projects/p250/main.tf', '"prod"', '"test"');
  const rows = [startRow('one project of 500', many, 15)];
  if (options.vpc) {
    const dir = folder();
    cpSync(options.vpc, dir, { recursive: true, filter: (path) => basename(path) !== '.git' });
    const job = reviewJob(dir, 'examples/complete/main.tf', '10.0.0.0/16', '10.1.0.0/16');
    rows.unshift(startRow('terraform-aws-vpc, `examples/complete`', job, 8));
  } else skip('the review of terraform-aws-vpc', 'give a checkout of it as --vpc');
  return [startHeader('`review` of one line'), ...rows];
}

function commits() {
  if (!options.commits || !options.repos) return skip('real commits', 'give --commits and --repos');
  const times = commitJobs(options.commits, options.repos, scratch, planwright).map((job) => {
    const [bare, ours] = stopwatch.compare([bareNode, job]);
    return { ms: ours.ms, ratio: ours.ms / bare.ms };
  });
  const row = (name, share, most) => {
    const [ms, ratio] = ['ms', 'ratio'].map((key) =>
      percentile(
        times.map((time) => time[key]),
        share,
      ),
    );
    return [name, `${ms.toFixed(0)} ms`, `${ratio.toFixed(1)}x`, target(`${most}x`, ratio <= most)];
  };
  return [
    [`\`review\` of ${times.length} commits`, 'Planwright', 'Bare `node` starts', 'Target'],
    row('Median', 0.5, 8),
    row('90th percentile', 0.9, 25),
  ];
}

function cores() {
  if (availableParallelism() < 2 || !versionOf('taskset')) return skip('cores', 'it takes two of them, and taskset');
  const job = reviewJob(folder(projects(200)), 'modules/service/main.tf', 'count.index + 10', 'count.index + 20');
  const onCores = (list) => ({ ...job, command: ['taskset', '--cpu-list', list, ...job.command] });
  const jobs = [onCores('0'), onCores('0,1')];
  const [alone, together] = jobs.map((one) => stopwatch.run(one).text);
  if (alone !== together) throw new Error('The reports from one core and from two differ.');
  const [one, two] = stopwatch.compare(jobs);
  return [
    ['`review`', 'One core', 'Two cores', 'Faster by', 'Target'],
    [
      'A module that 200 projects call',
      cost(one),
      cost(two),
      times(one.ms / two.ms),
      target('1.6x', one.ms / two.ms >= 1.6),
    ],
  ];
}

function start() {
  return [startHeader('Start'), startRow('`version`', planwright(scratch, 'version'), 1.5)];
}

const SECTIONS = { plan, scale, parse, review, commits, cores, start };

try {
  const names = positionals.length > 0 ? positionals : Object.keys(SECTIONS);
  const unknown = names.find((name) => !Object.hasOwn(SECTIONS, name));
  if (unknown) throw new Error(`There is no section ${unknown}. Choose from ${Object.keys(SECTIONS).join(', ')}.`);
  await bundle(join(scratch, 'dist'));
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, load ${loadavg()[0].toFixed(1)}`;
  console.log(`Node ${process.version} on ${machine}.\n`);
  if (!stopwatch.canMeasureMemory) skip('peak memory', 'GNU time is not installed');
  for (const name of names) {
    const rows = await SECTIONS[name]();
    if (rows.length > 0) console.log(`${markdownTable(rows)}\n`);
  }
} catch (failure) {
  console.error(failure.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
