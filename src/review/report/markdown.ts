/** The report as GitHub shows it: the worst true thing, what must not be missed, then each change under its cause. */
import { countOf } from '../../language/text';
import { listed } from '../plans/wording';
import type { Review } from '../result';
import { fit, inFull, type Fitted } from './budget';
import type { Detail } from './changes';
import { causeGroups } from './content/change-entries';
import { alarmOf } from './content/headline';
import type { ReportSubject } from './content/item';
import { footnotes, lesserAssumptions } from './content/limits';
import { ProjectNames, workspaceNote } from './content/project-names';
import { topicsOf } from './content/topics';
import { yamlReaderFor } from './diff/documents';
import { clip, markdownCode, markdownLink, markdownText } from './escape';
import { Layout, lineCount } from './markdown/layout';
import { projectTable } from './markdown/project-table';
import { capitalized, markdownMarkup, type SourceUrl } from './markup';
import { blockerSentences, calmTotals, hasPreview, othersSentence, remarkOn, reviewTotals } from './summary';

export interface MarkdownOptions {
  /** In UTF-8. The report is never longer. */
  readonly maxBytes?: number;
  readonly detail?: Detail;
  readonly commit?: string;
  readonly sourceUrl?: SourceUrl;
  /** Markdown: what the reader should do on GitHub. */
  readonly nextAction?: string;
  /** Paragraphs of Markdown, shown under the next action. */
  readonly notes?: readonly string[];
  /** Where the whole report is, for when this one has to leave something out. */
  readonly fullReportUrl?: string;
}

/** Enough for the note on what was left out, without its link. */
const OMISSION_NOTE_BYTES = 400;
const MAX_BLOCKERS = 5;

/** About a screen. A report that fits is not folded, and one that does not folds what it can until it does. */
const MAX_OPEN_LINES = 40;

export async function markdownReport(review: Review, options: MarkdownOptions = {}): Promise<string> {
  const { maxBytes = Infinity, detail = 'full', sourceUrl, fullReportUrl } = options;
  const subject = { review, detail, names: new ProjectNames(review.projects) };
  const readYaml = await yamlReaderFor(review.projects.map(({ plan }) => plan));
  const { findings, changes, moves, remarks, order } = topicsOf(subject, causeGroups(subject, readYaml));
  const assumed = lesserAssumptions(subject);
  const rest = [changes, moves, ...remarks, order, assumed.list];
  const [top, bottom] = [header(subject, options), footer(review, assumed.sentence)];
  const table = projectTable(subject);
  const layout = new Layout(
    [...findings, ...rest],
    MAX_OPEN_LINES - lineCount(top + bottom) - table.visibleLines,
    sourceUrl,
  );
  const sections = [
    ...findings.flatMap((topic) => layout.sections(topic)),
    table,
    ...rest.flatMap((topic) => layout.sections(topic)),
  ];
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

function header({ review, names }: ReportSubject, { commit, nextAction, notes = [] }: MarkdownOptions): string {
  const { passed, blockers } = review.verdict;
  const isWaiting = !passed && blockers.every(({ kind }) => kind === 'missing-result' || kind === 'not-applied');
  const alarm = alarmOf(review)?.(markdownMarkup());
  const calm = review.projects.length === 0 ? '✅ Passed: ' : `✅ ${hasPreview(review) ? 'Preview' : 'Plan'} passed: `;
  const state = passed ? (alarm ? '⚠️ ' : calm) : isWaiting ? '⏳ Waiting: ' : '❌ Blocked: ';
  // With several projects, the table has it.
  const remark = review.projects.length === 1 && !alarm && remarkOn(review.projects[0]!);
  const facts = [
    alarm && reviewTotals(review),
    remark,
    provenance(review, names, commit),
    alarm && passed && 'the gate does not block this',
  ];
  // Errors are shown in full below.
  const reasons = blockerSentences(
    blockers.filter(({ kind }) => kind !== 'error'),
    (name) => names.short(name),
  );
  if (reasons.length > MAX_BLOCKERS)
    reasons.splice(MAX_BLOCKERS, Infinity, `And ${reasons.length - MAX_BLOCKERS} more.`);
  const paragraphs = [
    `## ${state}${alarm && passed ? capitalized(alarm) : (alarm ?? calmTotals(review))}`,
    facts.filter(Boolean).join(' · '),
    reasons.map((reason) => `- ${markdownText(clip(reason, 300))}`).join('\n'),
    nextAction && `**Next:** ${nextAction}`,
    ...notes,
  ];
  return paragraphs.map((paragraph) => paragraph && `${paragraph}\n\n`).join('');
}

/** `Planwright preview of 3f2a91c`, with the one project's name, or what the names of several leave out. */
function provenance({ projects }: Review, names: ProjectNames, commit: string | undefined): string {
  const engines = [...new Set(projects.map(({ engine }) => engine))].filter((engine) => engine !== 'external');
  const real = engines.filter((engine) => engine !== 'preview');
  const kind = listed([
    ...(engines.length > real.length ? ['preview'] : []),
    ...(real.length > 0 ? [`plan (${real.join(', ')})`] : []),
  ]);
  const folder = /\w/.test(names.prefix) ? ` in ${markdownCode(clip(names.prefix, 200))}` : '';
  const only = projects.length === 1 && projects[0]!.name !== '.' ? markdownCode(clip(projects[0]!.name, 200)) : '';
  const workspace = projects.length === 1 ? markdownText(workspaceNote(projects[0]!)) : '';
  const name = folder ? `${projects.length} projects${folder}` : `${only} ${workspace}`.trim();
  const subject = [name, commit && markdownCode(commit.slice(0, 7))].filter(Boolean).join(' at ');
  return subject && `Planwright ${kind || 'review'} of ${subject}`;
}

function footer(review: Review, assumed: string): string {
  const text = [assumed, othersSentence(review), ...footnotes(review)].filter(Boolean).join(' ');
  return text && `<sub>${markdownText(text)}</sub>\n`;
}
