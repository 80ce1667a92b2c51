import { countChanges, describeCounts } from '../plans/actions';
import { listed } from '../plans/wording';
import type { ProjectResult } from '../result';
import type { Section } from './budget';
import { changeGroups, type ChangeGroup } from './changes';
import type { YamlReader } from './diff/documents';
import type { DiffLine } from './diff/lines';
import { clip, htmlText, markdownFence } from './escape';
import { addressMarkdown, notesMarkdown, type Style } from './markdown-findings';

/** How much of a diff is shown before room is given to the rest of it. */
const FIRST_LINES = 40;
const FIRST_COLUMNS = 300;

/** A project's changes with their attribute diffs, folded. */
export function changeSection(project: ProjectResult, style: Style, readYaml: YamlReader): Section[] {
  if (!project.plan || project.abandonsState) return [];
  const groups = changeGroups(project.plan, style.detail, readYaml);

  const summary = `<b>${htmlText(clip(project.name, 200))}</b>: ${describeCounts(countChanges(project.plan))}`;
  return [
    {
      forms: ['change', 'diff', 'whole diff'],
      open: `<details><summary>${summary}${project.plan.resource_drift?.length ? '; drift' : ''}</summary>\n<br>\n\n`,
      close: '</details>\n\n',
      items: groups.map((group) => forms(group, project, style)),
      sizes: groups.map(({ addresses }) => addresses.length),
    },
  ];
}

function forms({ verb, addresses, notes, lines }: ChangeGroup, project: ProjectResult, { sourceUrl }: Style): string[] {
  const plain = addresses.map((address) => addressMarkdown(address));
  const linked = plain.with(0, addressMarkdown(addresses[0]!, project, sourceUrl));
  const why = notesMarkdown(notes);
  const head = (names: readonly string[], most: number): string => `**${verb}** ${listed(names, most)}${why}\n\n`;
  const start = lines.slice(0, FIRST_LINES).map(({ marker, text }) => ({ marker, text: clip(text, FIRST_COLUMNS) }));
  if (lines.length > FIRST_LINES) start.push({ marker: '#', text: `(${lines.length - FIRST_LINES} more lines)` });
  return [head(plain, 4), head(linked, 4) + diffBlock(start), head(linked, Infinity) + diffBlock(lines)];
}

/** GitHub colours a line that starts with `!` as changed, and knows nothing of `~`. */
function diffBlock(lines: readonly DiffLine[]): string {
  const text = lines.map(({ marker, text: line }) => `${marker === '~' ? '!' : marker} ${line}`).join('\n');
  return lines.length > 0 ? `${markdownFence(text, 'diff')}\n\n` : '';
}
