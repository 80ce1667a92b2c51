/** A check for drift in words: for a terminal, and for an issue. */
import type { JsonDiagnostic } from '../../language/diagnostics-json';
import { countOf } from '../../language/text';
import type { Detail } from '../report/changes';
import { changeParagraphs } from '../report/changes-text';
import { PLAIN, type Palette } from '../report/colors';
import { diagnosticMarkdown } from '../report/diagnostics-markdown';
import { diagnosticsText } from '../report/diagnostics-text';
import { yamlReaderFor } from '../report/diff/documents';
import { clip, markdownCode, markdownFence, markdownText, printable } from '../report/escape';
import { isClean, type Drift, type ProjectDrift } from './causes';

const CAUSES = [
  {
    cause: 'outside',
    title: 'Changed outside Terraform',
    explanation:
      'An apply would make these changes, to undo what was done outside. Changes that only follow from others are here too.',
  },
  {
    cause: 'unapplied',
    title: 'Merged and never applied',
    explanation: 'Nothing was changed outside: the code, or a value that it reads, is ahead of the state.',
  },
] as const;

const SHOWN_ERRORS = 3;

export function driftHeadline(drift: Drift): string {
  const count = (status: ProjectDrift['status']): number =>
    drift.projects.filter((one) => one.status === status).length;
  const parts = [
    count('drifted') > 0 && `${countOf(count('drifted'), 'project has', 'projects have')} drifted`,
    count('failed') > 0 && `${countOf(count('failed'), 'project')} could not be planned`,
    drift.errors.length > 0 && `${countOf(drift.errors.length, 'error')} outside any project`,
    count('clean') > 0 && `${countOf(count('clean'), 'project is', 'projects are')} clean`,
    drift.skipped.length > 0 && `${countOf(drift.skipped.length, 'project was', 'projects were')} skipped`,
  ].filter(Boolean);
  if (parts.length === 0) return 'No project has a real engine, so nothing was checked';
  return `${isClean(drift) && count('clean') > 0 ? 'No drift: ' : ''}${parts.join(', ')}`;
}

/** A provider's error can quote any value, even in its title, so with `addresses` only the places are given. */
function errorsOf(diagnostics: readonly JsonDiagnostic[], detail: Detail): JsonDiagnostic[] {
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  if (detail === 'full') return errors;
  const advice = 'Its text may hold values, and is left out. Run "planwright drift" to read it.';
  return errors.map(({ severity, range, address }) => ({ severity, summary: 'Error', detail: advice, range, address }));
}

export async function driftText(drift: Drift, palette: Palette, detail: Detail): Promise<string> {
  const readYaml = await yamlReaderFor(drift.projects.map(({ result }) => result.plan));
  const projects = drift.projects.flatMap((project) => {
    const { result, status } = project;
    const parts = CAUSES.flatMap(({ cause, title }) =>
      project[cause] ? [palette.bold(`${title}:`), ...changeParagraphs(project[cause], palette, detail, readYaml)] : [],
    );
    const errors = diagnosticsText(errorsOf(result.diagnostics, detail), palette).trimEnd();
    return [`${palette.bold(palette.underline(printable(result.name)))}: ${status}`, ...parts, errors];
  });
  const paragraphs = [
    ...projects,
    ...drift.skipped.map(({ name, reason }) => printable(`${name} was skipped: it ${reason}.`)),
    diagnosticsText(drift.errors, palette).trimEnd(),
    palette.bold(`${driftHeadline(drift)}.`),
  ];
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}

/** From the most to the least that is said of a project. */
type Form = Detail | 'names';

async function markdownSections(drift: Drift, form: Form, detail: Detail): Promise<string[]> {
  const readYaml = await yamlReaderFor(drift.projects.map(({ result }) => result.plan));
  const entry = (name: string, body: () => string[]): string[] =>
    form === 'names' ? [`- ${markdownCode(clip(name, 200))}`] : [`#### ${markdownCode(clip(name, 200))}`, ...body()];
  const section = (title: string, explanation: string, entries: readonly string[]): string[] =>
    entries.length > 0 ? [`### ${title}`, explanation, ...entries] : [];
  const errors = (found: readonly JsonDiagnostic[]): string[] =>
    found.slice(0, SHOWN_ERRORS).map((one) => diagnosticMarkdown(one));
  const failed = drift.projects
    .filter(({ status }) => status === 'failed')
    .flatMap(({ result }) => entry(result.name, () => errors(errorsOf(result.diagnostics, detail))));
  const byCause = CAUSES.flatMap(({ cause, title, explanation }) => {
    const entries = drift.projects.flatMap(({ result, [cause]: plan }) =>
      plan
        ? entry(result.name, () => [
            markdownFence(
              changeParagraphs(plan, PLAIN, form === 'full' ? detail : 'addresses', readYaml).join('\n\n'),
              'text',
            ),
          ])
        : [],
    );
    return section(title, explanation, entries);
  });
  const unexplained = drift.projects
    .filter(({ status, outside, unapplied }) => status === 'drifted' && !outside && !unapplied)
    .map(({ result }) => `- ${markdownCode(result.name)}`);
  const skipped = drift.skipped.map(
    ({ name, reason }) => `- ${markdownCode(clip(name, 200))} ${markdownText(reason)}.`,
  );
  return [
    ...section('Could not be checked', 'These may have drifted too.', [...errors(drift.errors), ...failed]),
    ...byCause,
    ...section('Other plans that are not empty', 'They change no resource or output.', unexplained),
    ...section('Skipped', 'These were not planned.', skipped),
  ];
}

/** Within `maxBytes` of UTF-8: values are left out first, then addresses, then the last projects. */
export async function driftMarkdown(drift: Drift, detail: Detail, maxBytes = Infinity): Promise<string> {
  const heading = `## ${driftHeadline(drift)}`;
  let paragraphs: string[] = [];
  for (const form of ['full', 'addresses', 'names'] as const) {
    const note = form === 'full' ? [] : ['> **Shortened to fit.** `planwright drift` shows everything.'];
    paragraphs = [heading, ...note, ...(await markdownSections(drift, form, detail))];
    if (Buffer.byteLength(paragraphs.join('\n\n')) < maxBytes) break;
  }
  let room = maxBytes + 1;
  return `${paragraphs.filter((paragraph) => (room -= Buffer.byteLength(paragraph) + 2) >= 0).join('\n\n')}\n`;
}
