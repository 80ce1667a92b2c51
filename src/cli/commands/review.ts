import { existsSync, realpathSync } from 'node:fs';
import { availableParallelism, homedir, tmpdir } from 'node:os';
import { join, relative, resolve, sep } from 'node:path';
import { didYouMean } from '../../language/suggestions';
import type { ReviewContext, ReviewRequest } from '../../review/context';
import { clip, printable } from '../../review/report/escape';
import type { Review } from '../../review/result';
import { previewRevisions } from '../../review/review';
import { loadSettings } from '../../review/settings/load';
import { ENGINE_NAMES, type Settings } from '../../review/settings/settings';
import { joinPath } from '../../runtime/sources/paths';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import type { CliHost } from '../host';
import { openComparison, type Comparison } from '../revisions';

const CLEAR_LINE = '\r\u001b[K';

const FORMATS = ['text', 'markdown', 'json'] as const;

export const reviewCommand = defineCommand(
  {
    name: 'review',
    usage: '[options]',
    summary: 'Shows what a change does to the Terraform in a repository. Exits with 0 if the gate passes, 1 if not.',
    usageExitCode: 2,
    flags: {
      base: { type: 'string', value: 'REV|DIR', help: 'What to compare with. Default: the default branch.' },
      head: { type: 'string', value: 'REV|DIR', help: 'The change. Default: the working tree.' },
      project: { type: 'list', value: 'DIR', help: 'Review only this project, affected or not. May be repeated.' },
      all: { type: 'boolean', help: 'Review every project, affected or not.' },
      engine: { type: 'string', value: 'NAME', help: `Overrides the settings: ${ENGINE_NAMES.join(', ')}.` },
      offline: { type: 'boolean', help: 'Fetch no module.' },
      format: { type: 'string', value: 'FORMAT', help: `${FORMATS.join(', ')}. Default: text.` },
    },
  },
  async ({ flags, positionals }, host) => {
    if (positionals.length > 0) throw new UsageError(`Unexpected argument "${positionals[0]}".`);
    const format = oneOf('format', flags.format ?? 'text', FORMATS);
    const engine = flags.engine === undefined ? undefined : oneOf('engine', flags.engine, ENGINE_NAMES);
    const comparison = await openComparison(flags, host);
    const { base, head, trusted } = comparison;
    const dirs = flags.project.map((given) => projectDir(given, comparison, host));
    const request = {
      base,
      head,
      engine,
      settings: await loadSettings(trusted.tree),
      selection: { all: flags.all, dirs },
    };

    const progress = progressLine(host);
    const context = { ...localContext(comparison, flags.offline ?? false, host), onProgress: progress.show };
    const review = await runReview(request, context, host).finally(progress.clear);
    const unknown = review.diagnostics.find(({ code }) => code === 'no-such-project');
    if (unknown) throw new UsageError(unknown.detail);
    host.stdout.write(await render(review, format, request.settings.settings, host));
    return review.verdict.passed ? 0 : 1;
  },
);

export function oneOf<Value extends string>(flag: string, given: string, values: readonly Value[]): Value {
  if (values.includes(given as Value)) return given as Value;
  throw new UsageError(`--${flag} takes one of ${values.join(', ')}.${didYouMean(given, values)}`);
}

/** From the current directory if that leads to something in the repository, and otherwise from its root. */
export function projectDir(given: string, { head, repository }: Comparison, host: CliHost): string {
  const root = head.directory ?? repository!.dir;
  const path = resolve(host.cwd, given);
  const inner = existsSync(path) ? relative(realpathSync(root), realpathSync(path)) : '..';
  return joinPath('.', (inner.startsWith('..') ? given : inner).replaceAll(sep, '/'));
}

export function localContext({ repository, origin: url }: Comparison, offline: boolean, host: CliHost): ReviewContext {
  const { env, now } = host;
  const self = repository && url !== undefined ? { repository, url } : undefined;
  const cacheDir = join(env.XDG_CACHE_HOME || join(env.HOME || homedir(), '.cache'), 'planwright');
  return {
    env,
    now,
    workDir: tmpdir(),
    cores: availableParallelism(),
    workingTree: repository?.dir,
    secrets: [],
    modules: { offline, cacheDir, hosts: [], tokens: new Map(), self },
  };
}

/** One line on a terminal, rewritten as each of several projects starts. Elsewhere it writes nothing. */
function progressLine({ stderr, stdout, env }: CliHost): {
  show: NonNullable<ReviewContext['onProgress']>;
  clear: () => void;
} {
  let isShown = false;
  return {
    show: (project, position, total) => {
      if (!stderr.isTTY || env.TERM === 'dumb' || total < 2) return;
      const line = printable(`Reviewing ${position} of ${total}: ${project}`).replaceAll('\n', ' ');
      stderr.write(CLEAR_LINE + clip(line, (stdout.columns || 80) - 1));
      isShown = true;
    },
    clear: () => void (isShown && stderr.write(CLEAR_LINE)),
  };
}

async function runReview(request: ReviewRequest, context: ReviewContext, host: CliHost): Promise<Review> {
  const previewed = await previewRevisions(request, context);
  if (previewed.projects.every(({ engine }) => engine === 'preview')) return previewed.review;
  const { planProjects } = await import('../../review/stages/real-plans');
  const interrupt = new AbortController();
  const release = host.onInterrupt(() => interrupt.abort());
  return planProjects(request, previewed, { ...context, signal: interrupt.signal }).finally(release);
}

async function render(
  review: Review,
  format: (typeof FORMATS)[number],
  { comment }: Settings,
  host: CliHost,
): Promise<string> {
  if (format === 'json') return (await import('../../review/report/json')).jsonReport(review);
  if (format === 'markdown') return (await import('../../review/report/markdown')).markdownReport(review, comment);
  const [{ terminalReport }, { paletteFor }] = await Promise.all([
    import('../../review/report/terminal'),
    import('../../review/report/colors'),
  ]);
  return terminalReport(review, paletteFor(host.stdout, host.env), comment.detail);
}
