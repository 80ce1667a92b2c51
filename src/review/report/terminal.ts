import { placeMoves } from '../findings/moves/blocks';
import { countChanges, describeCounts } from '../plans/actions';
import type { Hazard, ProjectResult, Review, SourceLocation } from '../result';
import type { Detail } from './changes';
import { changeParagraphs } from './changes-text';
import type { Palette } from './colors';
import { diagnosticsText } from './diagnostics-text';
import { yamlReaderFor } from './diff/documents';
import { printable } from './escape';
import { assumptions, inheritedSentence, possibleDestroys, unseenEdits } from './limits';
import {
  hasPreview,
  isQuiet,
  moveEvidence,
  othersSentence,
  pendingPlan,
  PREVIEW_CAVEAT,
  resultOf,
  reviewTotals,
} from './summary';

/** The report for a terminal. What matters most comes last, where the eye lands when the command ends. */
export async function terminalReport(review: Review, palette: Palette, detail: Detail = 'full'): Promise<string> {
  const readYaml = await yamlReaderFor(review.projects.map(({ plan }) => plan));
  const projects = review.projects
    .filter((project) => !isQuiet(project))
    .flatMap((project) => [
      heading(project, palette),
      ...(project.plan && !project.abandonsState ? changeParagraphs(project.plan, palette, detail, readYaml) : []),
      ...project.hazards.map((hazard) => hazardText(hazard, palette)),
      ...suggestionParagraphs(project, palette),
      diagnosticsText(project.diagnostics, palette).trimEnd(),
    ]);
  const paragraphs = [
    ...projects,
    diagnosticsText(review.diagnostics, palette).trimEnd(),
    ...limitParagraphs(review, palette),
    inheritedSentence(review),
    othersSentence(review),
    hasPreview(review) ? palette.dim(PREVIEW_CAVEAT.replace('. ', '.\n')) : '',
    verdictText(review, palette),
  ];
  return `${paragraphs.filter(Boolean).join('\n\n')}\n`;
}

function heading(project: ProjectResult, palette: Palette): string {
  const { name, engine, outcome } = project;
  const plan = outcome === 'failed' ? null : pendingPlan(project);
  const result = plan ? describeCounts(countChanges(plan)) : resultOf(project).toLowerCase();
  return `${palette.bold(palette.underline(printable(name)))} ${palette.dim(`(${engine})`)}: ${result}`;
}

function place(location: SourceLocation): string {
  return `${location.path}:${location.line}`;
}

function indent(text: string, width: number): string {
  return printable(text.trimEnd()).replace(/^(?=.)/gm, ' '.repeat(width));
}

function hazardText({ title, detail, remedies = [], location }: Hazard, palette: Palette): string {
  const head = `  ${palette.yellow('!')} ${palette.bold(printable(title))}`;
  const where = location ? palette.dim(printable(` (${place(location)})`)) : '';
  return [`${head}${where}\n${indent(detail, 4)}`, ...remedies.map(({ code }) => indent(code, 6))].join('\n\n');
}

function suggestionParagraphs({ suggestedMoves }: ProjectResult, palette: Palette): string[] {
  return placeMoves(suggestedMoves).map(({ location, code, moves }) => {
    const title = `This looks like a rename. To keep the objects, add to ${location?.path ?? 'the root module'}:`;
    const evidence = moves.map((move) => `${move.from}: ${moveEvidence(move)}`).join('\n');
    const head = `  ${palette.yellow('!')} ${palette.bold(printable(title))}`;
    return [head, indent(code, 6), palette.dim(indent(evidence, 4))].join('\n\n');
  });
}

function limitParagraphs(review: Review, palette: Palette): string[] {
  const { decisive, others } = assumptions(review);
  const about = ({ finding }: { finding: { address: string; reason: string } }): string =>
    `${finding.address}: ${finding.reason}`;
  const files = (review.unpreviewed ?? []).map(({ path, reason, remedy }) => `${path}: ${reason} ${remedy}`);
  const lists = {
    'May be destroyed:': possibleDestroys(review).map(about),
    'Not previewed:': [...files, ...unseenEdits(review).map(about)],
    'Assumed:': [...decisive.map(({ finding }) => finding.text), ...others],
  };
  return Object.entries(lists).map(([title, lines]) =>
    lines.length > 0 ? [palette.bold(title), ...lines.map((line) => `  - ${printable(line)}`)].join('\n') : '',
  );
}

function verdictText(review: Review, palette: Palette): string {
  const { passed, blockers } = review.verdict;
  const word = passed ? palette.green('Passed:') : palette.red('Blocked:');
  const reasons = blockers.map(({ message }) => `  - ${printable(message)}`);
  return [`${palette.bold(word)} ${reviewTotals(review)}.`, ...reasons].join('\n');
}
