import { driftOf, hasFailures, isClean, type Drift } from '../../review/drift/causes';
import { realProjectNames } from '../../review/drift/real-projects';
import { driftMarkdown, driftText } from '../../review/drift/report';
import { paletteFor } from '../../review/report/colors';
import { previewRevisions } from '../../review/review';
import { loadSettings } from '../../review/settings/load';
import { ENGINE_NAMES, type LoadedSettings } from '../../review/settings/settings';
import { planProjects } from '../../review/stages/real-plans';
import { GitRepository } from '../../runtime/sources/git/repository';
import { GitError } from '../../runtime/sources/git/run-git';
import { workingRevision } from '../../runtime/sources/working-revision';
import { defineCommand } from '../command';
import { UsageError } from '../flags';
import type { CliHost } from '../host';
import { openComparison, type Comparison } from '../revisions';
import { localContext, oneOf, projectDir } from './review';

const FORMATS = ['text', 'markdown'] as const;
const REAL_ENGINES = ENGINE_NAMES.filter((name) => name !== 'preview');

export const driftCommand = defineCommand(
  {
    name: 'drift',
    usage: '[options]',
    summary:
      'Plans every project that has a real engine, and applies nothing. Exits with 0 if all are clean, 1 if one ' +
      'could not be planned, and 2 if one has drifted.',
    flags: {
      head: { type: 'string', value: 'REV|DIR', help: 'The code to plan. Default: the working tree.' },
      project: { type: 'list', value: 'DIR', help: 'Plan only this project. May be repeated.' },
      engine: { type: 'string', value: 'NAME', help: `Overrides the settings: ${REAL_ENGINES.join(', ')}.` },
      offline: { type: 'boolean', help: 'Fetch no module for the preview.' },
      format: { type: 'string', value: 'FORMAT', help: `${FORMATS.join(', ')}. Default: text.` },
      'detailed-exitcode': { type: 'boolean', help: 'Has no effect: the exit codes are always those.' },
    },
  },
  async ({ flags, positionals }, host) => {
    if (positionals.length > 0) throw new UsageError(`Unexpected argument "${positionals[0]}".`);
    const format = oneOf('format', flags.format ?? 'text', FORMATS);
    const engine = flags.engine === undefined ? undefined : oneOf('engine', flags.engine, REAL_ENGINES);
    const deployed = await openDeployed(flags.head, host);
    const loaded = await loadSettings(deployed.head.tree);
    const projects = loaded.settings.projects.map((entry) => ({ ...entry, engine }));
    const settings = engine ? { ...loaded, settings: { ...loaded.settings, engine, projects } } : loaded;
    const dirs = flags.project.map((given) => projectDir(given, deployed, host));
    const drift = await findDrift(deployed, settings, dirs, flags.offline ?? false, host);
    const { detail } = settings.settings.comment;
    host.stdout.write(
      await (format === 'text'
        ? driftText(drift, paletteFor(host.stdout, host.env), detail)
        : driftMarkdown(drift, detail)),
    );
    if (hasFailures(drift)) return 1;
    return isClean(drift) ? 0 : 2;
  },
);

/** One revision on both sides, since nothing is compared but code and state. */
async function openDeployed(given: string | undefined, host: CliHost): Promise<Comparison> {
  if (given !== undefined) return openComparison({ base: given, head: given }, host);
  const repository = await GitRepository.containing(host.cwd, host.env).catch((cause: unknown) => {
    if (cause instanceof GitError) return undefined;
    throw cause;
  });
  if (!repository) return openDeployed('.', host);
  const [head, origin] = await Promise.all([
    workingRevision(repository),
    repository.query(['config', '--get', 'remote.origin.url']),
  ]);
  return { base: head, head, trusted: head, repository, origin };
}

async function findDrift(
  deployed: Comparison,
  settings: LoadedSettings,
  dirs: readonly string[],
  offline: boolean,
  host: CliHost,
): Promise<Drift> {
  const { head } = deployed;
  const selection = dirs.length > 0 ? { dirs } : { also: await realProjectNames({ head, settings }) };
  const request = { base: head, head, settings, selection };
  const interrupt = new AbortController();
  const context = { ...localContext(deployed, offline, host), signal: interrupt.signal };
  const previewed = await previewRevisions(request, context);
  const errors = previewed.review.diagnostics.filter(({ severity }) => severity === 'error');
  const real = previewed.projects.filter(({ engine }) => engine !== 'preview').map(({ name }) => name);
  if (real.length === 0 && errors.length === 0) {
    throw new UsageError(
      'No project has a real engine, and a preview cannot see drift. Set `engine` in the settings, or give --engine.',
    );
  }
  const release = host.onInterrupt(() => interrupt.abort());
  const { projects } = await planProjects(request, previewed, context).finally(release);
  return { projects: projects.filter(({ name }) => real.includes(name)).map(driftOf), skipped: [], errors };
}
