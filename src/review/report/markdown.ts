/** The report as GitHub shows it: verdict and next action, a row per project, what is dangerous, then folded detail. */
import { countOf } from '../../language/text';
import { countChanges, destructiveChanges, type ChangeCounts } from '../plans/actions';
import { listed } from '../plans/wording';
import type { ProjectResult, Review } from '../result';
import { fit, inFull, type Fitted, type Section } from './budget';
import type { Detail } from './changes';
import type { SourceUrl } from './diagnostics-markdown';
import { yamlReaderFor } from './diff/documents';
import { clip, markdownCode, markdownLink, markdownText } from './escape';
import { assumptions, inheritedSentence, possibleDestroys, unseenEdits } from './limits';
import { changeSection } from './markdown-changes';
import {
  destroySections,
  diagnosticSection,
  hazardSection,
  moveSection,
  suggestionSection,
  tableLines,
  underHeading,
} from './markdown-findings';
import { limitSections } from './markdown-limits';
import { orderGraph } from './order-graph';
import { hasPreview, isQuiet, othersSentence, pendingPlan, PREVIEW_CAVEAT, resultOf, reviewTotals } from './summary';

export interface MarkdownOptions {
  /** In UTF-8. The report is never longer. */
  readonly maxBytes?: number;
  readonly detail?: Detail;
  readonly commit?: string;
  readonly sourceUrl?: SourceUrl;
  /** Markdown. Without it, the next action follows from the verdict. */
  readonly nextAction?: string;
  /** Paragraphs of Markdown, shown under the next action. */
  readonly notes?: readonly string[];
  /** Where the whole report is, for when this one has to leave something out. */
  readonly fullReportUrl?: string;
}

/** Enough for the note on what was left out, without its link. */
const OMISSION_NOTE_BYTES = 400;
const MAX_BLOCKERS = 5;

export async function markdownReport(review: Review, options: MarkdownOptions = {}): Promise<string> {
  const { maxBytes = Infinity, detail = 'full', sourceUrl, fullReportUrl } = options;
  const style = { review, detail, sourceUrl };
  const readYaml = await yamlReaderFor(review.projects.map(({ plan }) => plan));
  const folds = review.projects.flatMap((project) => changeSection(project, style, readYaml));
  const sections = [
    projectSection(review),
    diagnosticSection(style, 'error'),
    ...destroySections(style),
    ...limitSections(style),
    hazardSection(style),
    moveSection(style),
    suggestionSection(style),
    diagnosticSection(style, 'warning'),
    graphSection(review),
    ...underHeading('Details', folds),
  ];
  const [top, bottom] = [header(review, options), footer(review)];
  const room = maxBytes - Buffer.byteLength(top + bottom);
  const whole = inFull(sections);
  if (Buffer.byteLength(whole) <= room) return top + whole + bottom;
  const link = fullReportUrl ? ` ${markdownLink('See the full report', fullReportUrl)}.` : '';
  const fitted = fit(sections, room - OMISSION_NOTE_BYTES - Buffer.byteLength(link));
  return cutTo(`${top}> ${omissionNote(fitted)}${link}\n\n${fitted.text}${bottom}`, maxBytes);
}

/** The last resort, for a budget that not even the heading fits in. */
function cutTo(text: string, maxBytes: number): string {
  const { read } = new TextEncoder().encodeInto(text, new Uint8Array(Math.max(0, maxBytes)));
  return text.slice(0, read);
}

function omissionNote({ omitted, isAbridged }: Fitted): string {
  const parts = [...omitted].map(([noun, count]) => countOf(count, `more ${noun}`));
  if (isAbridged || omitted.has('change')) parts.push('some detail, such as attribute diffs');
  return `**Shortened to fit.** Omitted: ${listed(parts, Infinity)}.`;
}

function header(
  review: Review,
  { commit, nextAction = defaultNextAction(review), notes = [] }: MarkdownOptions,
): string {
  const { passed, blockers } = review.verdict;
  const isWaiting = !passed && blockers.every(({ kind }) => kind === 'missing-result' || kind === 'not-applied');
  // A gate that allows a destroy must not greet it with a green tick.
  const isDoubted =
    possibleDestroys(review).length + unseenEdits(review).length + (review.unpreviewed?.length ?? 0) > 0;
  const needsCare = destroysAnything(review.projects) || isHazardous(review.projects) || isDoubted;
  const subject = hasPreview(review) ? 'Preview' : 'Plan';
  const state = passed
    ? needsCare
      ? `⚠️ ${subject}`
      : `✅ ${subject} passed`
    : isWaiting
      ? '⏳ Waiting'
      : '❌ Blocked';
  // Errors have a section of their own.
  const others = blockers.filter(({ kind }) => kind !== 'error');
  const reasons = others.slice(0, MAX_BLOCKERS).map(({ message }) => `- ${markdownText(clip(message, 300))}`);
  if (others.length > MAX_BLOCKERS) reasons.push(`- And ${others.length - MAX_BLOCKERS} more.`);
  const paragraphs = [
    `## ${state}: ${reviewTotals(review)}`,
    [
      commit && `Planwright ${subject.toLowerCase()} of ${markdownCode(commit.slice(0, 7))}.`,
      nextAction && `**Next:** ${nextAction}`,
    ]
      .filter(Boolean)
      .join(' '),
    reasons.join('\n'),
    ...notes,
  ];
  return paragraphs.map((paragraph) => paragraph && `${paragraph}\n\n`).join('');
}

function destroysAnything(projects: readonly ProjectResult[]): boolean {
  return projects.map(pendingPlan).some((plan) => plan && destructiveChanges(plan).length > 0);
}

/** A module that could not be read limits the preview, and is no fault of the change. */
function isHazardous(projects: readonly ProjectResult[]): boolean {
  return projects.some(({ hazards }) => hazards.some(({ kind }) => kind !== 'opaque-module'));
}

function defaultNextAction({ verdict, projects }: Review): string {
  if (verdict.blockers.some(({ kind }) => kind === 'error')) return 'Fix the errors below.';
  if (projects.some(({ suggestedMoves }) => suggestedMoves.length > 0)) return 'Add the suggested `moved` blocks.';
  if (destroysAnything(projects)) return 'Check that each destroy is meant.';
  if (isHazardous(projects)) return 'Check the hazards below.';
  return projects.every(isQuiet) ? '' : 'Review the changes below.';
}

function footer(review: Review): string {
  const needsRound = review.projects.some(({ outcome, engine }) => outcome === 'deferred' && engine !== 'preview');
  const assumed = assumptions(review).others;
  const sentences = [
    assumed.length > 0 && `Assumed: ${markdownText(clip(assumed.join(' '), 1000))}`,
    inheritedSentence(review),
    othersSentence(review),
    needsRound && 'Deferred changes need another round: apply this plan, then review the next one.',
    hasPreview(review) && PREVIEW_CAVEAT,
  ].filter(Boolean);
  return sentences.length > 0 ? `_${sentences.join(' ')}_\n` : '';
}

/** The first three are always there; the others only if some project has any. */
const COLUMNS: readonly (readonly [title: string, count: (counts: ChangeCounts) => number])[] = [
  ['Add', (counts) => counts.add],
  ['Change', (counts) => counts.change],
  ['Destroy', (counts) => counts.destroy],
  ['Unrecognized', (counts) => counts.unrecognized],
  ['Move', (counts) => counts.move],
  ['Import', (counts) => counts.import],
  ['Forget', (counts) => counts.forget],
  ['Deferred', (counts) => counts.deferred],
];

function projectSection({ projects }: Review): Section {
  const shown = projects.filter((project) => !isQuiet(project));
  const counts = shown.map(({ plan, abandonsState }) => (plan && !abandonsState ? countChanges(plan) : undefined));
  const columns = COLUMNS.filter(([, count], index) => index < 3 || counts.some((one) => one && count(one) > 0));
  const row = (project: ProjectResult, index: number): string[] => [
    markdownText(clip(project.name, 200)),
    project.engine,
    project.outcome === 'failed' ? '**Failed**' : resultOf(project),
    ...columns.map(([title, count]) => {
      const number = counts[index] ? count(counts[index]) : '';
      return number && title === 'Destroy' ? `**${number}**` : String(number);
    }),
  ];
  const titles = ['Project', 'Engine', 'Result', ...columns.map(([title]) => title)];
  const { head, rows } = tableLines([titles, ...shown.map(row)], ['l', 'l', 'l', ...columns.map(() => 'r')]);
  return { forms: ['project'], open: head, close: '\n', items: rows.map((line) => [line]) };
}

function graphSection({ projects }: Review): Section {
  const hasWork = ({ outcome }: ProjectResult): boolean => !['no-changes', 'applied', 'failed'].includes(outcome);
  const ofProjects = orderGraph(
    projects.map((one) => ({ name: one.name, requires: one.dependsOn, changed: hasWork(one) })),
  );
  const ofStacks = projects.filter(hasWork).flatMap(({ name, components }) => {
    const graph = orderGraph(components ?? []);
    return graph ? [`Components of ${markdownText(name)}:\n\n${graph}`] : [];
  });
  const graphs = ofProjects && projects.some(hasWork) ? [ofProjects, ...ofStacks] : ofStacks;
  const items = graphs.map((graph) => [`${graph}\n\n`]);
  return { forms: ['graph'], open: '### Apply order\n\n', close: '', items };
}
