/** The sections on what a preview doubts, assumed or did not see. They are never folded. */
import { listed } from '../plans/wording';
import type { Section } from './budget';
import { locationMarkdown } from './diagnostics-markdown';
import { markdownCode, markdownText } from './escape';
import { assumptions, possibleDestroys, unseenEdits } from './limits';
import { addressMarkdown, type Style } from './markdown-findings';

export function limitSections({ review, sourceUrl }: Style): Section[] {
  const where = (names: readonly string[]): string =>
    review.projects.length > 1 ? ` in ${markdownText(listed(names, 3))}` : '';
  const doubts = possibleDestroys(review).map(
    ({ finding, projects }) => `${addressMarkdown(finding.address)}${where(projects)}: ${markdownText(finding.reason)}`,
  );
  const files = (review.unpreviewed ?? []).map(
    ({ path, reason, remedy }) => `${markdownCode(path)}: ${markdownText(`${reason} ${remedy}`)}`,
  );
  const edits = unseenEdits(review).map(({ finding: { address, reason, location }, projects }) => {
    const place = location ? ` at ${locationMarkdown(location, sourceUrl)}` : '';
    return `${addressMarkdown(address)}${place}${where(projects)}: ${markdownText(reason)}`;
  });
  const assumed = assumptions(review).decisive.map(({ finding }) => markdownText(finding.text));
  const list = (form: Section['forms'][number], title: string, lines: readonly string[]): Section => ({
    forms: [form],
    open: `### ${title}\n\n`,
    close: '\n',
    items: lines.map((line) => [`- ${line}\n`]),
  });
  return [
    list('possible destroy', 'May be destroyed', doubts),
    list('unpreviewed edit', 'Not previewed', [...files, ...edits]),
    list('assumption', 'Assumed', assumed),
  ];
}
