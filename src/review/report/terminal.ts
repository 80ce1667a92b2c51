import { groupBy } from '../../language/groups';
import { listed } from '../plans/wording';
import type { Review } from '../result';
import type { Detail } from './changes';
import { groupText } from './changes-text';
import { PLAIN, type Palette } from './colors';
import { causeGroups, type CauseGroup } from './content/change-entries';
import { NAMES_DIFFER } from './content/changes';
import { diagnosticGroups } from './content/findings';
import { alarmOf } from './content/headline';
import type { Exhibit, Item, ReportSubject } from './content/item';
import { footnotes, lesserAssumptions } from './content/limits';
import { linesPhrase } from './content/places';
import { ProjectNames, workspaceNote } from './content/project-names';
import { topicsOf } from './content/topics';
import { diagnosticsText } from './diagnostics-text';
import { yamlReaderFor } from './diff/documents';
import { printable } from './escape';
import { textMarkup } from './markup';
import { blockerSentences, calmTotals, countsPhrase, isQuiet, othersSentence, remarkOn, reviewTotals } from './summary';

/** The report for a terminal. What matters most comes last, where the eye lands when the command ends. */
export async function terminalReport(review: Review, palette: Palette, detail: Detail = 'full'): Promise<string> {
  const subject = { review, detail, names: new ProjectNames(review.projects) };
  const groups = causeGroups(subject, await yamlReaderFor(review.projects.map(({ plan }) => plan)));
  const { findings, moves, remarks } = topicsOf(subject, groups);
  const paragraphs = [...remarks, ...findings.toReversed()].flatMap(({ noun, items }) => {
    if (noun === 'error' || noun === 'warning') return diagnosticParagraphs(subject, noun, palette);
    // The diffs of destroys, and the changes that follow from them, have been printed above.
    const shown = noun === 'destroy' ? items.filter(({ isMinor }) => !isMinor).map(({ head }) => ({ head })) : items;
    return shown.map((item) => itemText(item, palette));
  });
  const assumed = lesserAssumptions(subject);
  const notes = [assumed.sentence, othersSentence(review), ...footnotes(review)].filter(Boolean);
  return `${[
    projectLines(subject, palette),
    ...groups
      .toSorted((a, b) => Number(a.destroys) - Number(b.destroys))
      .map((group) => causeText(group, subject, palette)),
    ...moves.items.map((item) => itemText(item, palette)),
    ...assumed.list.items.map((item) => palette.dim(itemText(item, PLAIN))),
    ...paragraphs,
    notes.map((note) => palette.dim(printable(note))).join('\n'),
    verdictText(subject, palette),
  ]
    .filter(Boolean)
    .join('\n\n')}\n`;
}

function projectLines({ review }: ReportSubject, palette: Palette): string {
  const lines = review.projects
    .filter((project) => !isQuiet(project))
    .map((project) => {
      const result = [countsPhrase([project]), remarkOn(project).toLowerCase()].filter(Boolean).join('; ');
      const name = palette.bold(palette.underline(printable(project.name))) + printable(workspaceNote(project));
      return `${name} ${palette.dim(`(${project.engine})`)}${result && `: ${result}`}`;
    });
  return lines.join('\n');
}

function causeText(group: CauseGroup, { names, detail }: ReportSubject, palette: Palette): string {
  const markup = textMarkup(palette);
  const cause =
    group.follows.length > 0 ? `the new ${printable(listed(group.follows))}` : linesPhrase(group.lines, markup);
  const title = group.isUnexplained ? 'Not from this change:' : cause && `From ${cause}:`;
  const changes = group.entries.map(({ objects, namesDiffer, notes, ...entry }) => {
    const addresses = [...groupBy(objects, ({ address }) => address)].map(
      ([address, same]) => address + names.where(same, markup, Infinity),
    );
    const lines = namesDiffer ? [...entry.lines, { marker: '#', text: `(${NAMES_DIFFER})` } as const] : entry.lines;
    return groupText({ ...entry, addresses, notes, lines }, palette);
  });
  return [title && palette.cyan(title), changes.join(detail === 'full' ? '\n\n' : '\n')].filter(Boolean).join('\n');
}

function diagnosticParagraphs(
  { review, names }: ReportSubject,
  severity: 'error' | 'warning',
  palette: Palette,
): string[] {
  return diagnosticGroups(review, severity).flatMap((same) =>
    // Every place is printed, since editors and people jump to them from here.
    [...groupBy(same, ({ finding }) => JSON.stringify([finding.range, finding.detail])).values()].map((some) => {
      const { finding } = some[0]!;
      const summary = finding.summary + names.where(some, textMarkup(palette)).replace(/^ (.+)/, ' ($1)');
      return diagnosticsText([{ ...finding, summary }], palette).trimEnd();
    }),
  );
}

function itemText({ head, exhibits = [], appendix = [], isMinor }: Item, palette: Palette): string {
  const markup = textMarkup(palette);
  const exhibitText = ({ caption, code }: Exhibit): string[] => [
    ...(caption ? [`    ${caption(markup)}`] : []),
    ...(code ? [`\n${printable(code.text.trimEnd()).replace(/^(?=.)/gm, '      ')}\n`] : []),
  ];
  const line = `${isMinor ? palette.cyan('>') : palette.yellow('!')} ${head(markup)}`;
  return [line, ...[...exhibits, ...appendix].flatMap(exhibitText)].join('\n').trimEnd();
}

function verdictText({ review, names }: ReportSubject, palette: Palette): string {
  const { passed, blockers } = review.verdict;
  const alarm = alarmOf(review)?.(textMarkup(palette));
  const word = passed ? (alarm ? palette.yellow('Not blocked:') : palette.green('Passed:')) : palette.red('Blocked:');
  const totals = reviewTotals(review);
  const line = alarm ? `${alarm}.${totals && ` In all, ${totals}.`}` : `${calmTotals(review)}.`;
  const reasons = blockerSentences(blockers, (name) => names.short(name)).map((reason) => `  - ${printable(reason)}`);
  return [`${palette.bold(word)} ${line}`, ...reasons].join('\n');
}
