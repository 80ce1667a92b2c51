import { markdownTable } from 'markdown-table';
import { groupBy } from '../../../language/groups';
import type { ChangeCounts } from '../../plans/actions';
import { listed } from '../../plans/wording';
import type { ProjectResult } from '../../result';
import type { Section } from '../budget';
import type { ReportSubject } from '../content/item';
import { workspaceNote } from '../content/project-names';
import { markdownText } from '../escape';
import { remarkOn, shownCounts } from '../summary';

const COLUMNS: readonly (readonly [title: string, count: keyof ChangeCounts])[] = [
  ['Add', 'add'],
  ['Change', 'change'],
  ['Replace', 'replace'],
  ['Destroy', 'destroy'],
  ['Unrecognized', 'unrecognized'],
  ['Move', 'move'],
  ['Import', 'import'],
  ['Forget', 'forget'],
  ['Deferred', 'deferred'],
  ['Outputs', 'outputs'],
];

const MAX_OPEN_ROWS = 8;
const NAMES_PER_ROW = 12;

/** Projects with the same numbers share a row. There is no table for the changes of one project. */
export function projectTable({ review, names }: ReportSubject): Section & { readonly visibleLines: number } {
  const counts = new Map(review.projects.map((project) => [project, shownCounts(project)]));
  const busy = review.projects.filter(
    (project) => remarkOn(project) || Object.values(counts.get(project)!).some(Boolean),
  );
  const shown = busy.length > 1 ? busy : [];
  const used = COLUMNS.filter(([, count]) => shown.some((project) => counts.get(project)![count] > 0));
  const columns = used.length > 1 ? used.filter(([, count]) => count !== 'outputs') : used;
  const hasEngines = new Set(shown.map(({ engine }) => engine)).size > 1;
  const hasRemarks = shown.some(remarkOn);
  const cellsOf = (project: ProjectResult): string[] => [
    ...(hasEngines ? [project.engine] : []),
    ...columns.map(([, count]) => {
      const number = counts.get(project)![count];
      if (!project.plan || project.abandonsState) return '';
      return number > 0 && (count === 'destroy' || count === 'replace') ? `**${number}**` : String(number);
    }),
    ...(hasRemarks ? [project.outcome === 'failed' ? '**Failed**' : remarkOn(project)] : []),
  ];
  const hasCells = (project: ProjectResult): boolean =>
    remarkOn(project) !== '' || columns.some(([, count]) => counts.get(project)![count] > 0);
  const groups =
    columns.length > 0 ? [...groupBy(shown.filter(hasCells), (project) => cellsOf(project).join()).values()] : [];
  // The sentences below name a few projects themselves, and one row would add nothing to them.
  const addsNothing = groups.length === 1 && shown.length <= 4 && !hasRemarks && !shown.some(workspaceNote);
  const rows = (addsNothing ? [] : groups).map((same) => [
    markdownText(
      listed(
        names.gathered(same.map((project) => names.short(project.name) + workspaceNote(project))),
        NAMES_PER_ROW,
      ).replace(/ and (?!\d+ more\b)/g, ', '),
    ),
    ...cellsOf(same[0]!),
  ]);
  const titles = [
    'Project',
    ...(hasEngines ? ['Engine'] : []),
    ...columns.map(([title]) => title),
    ...(hasRemarks ? ['Result'] : []),
  ];
  const align = titles.map((title) => (columns.some(([column]) => column === title) ? 'r' : 'l'));
  const [head, rule, ...lines] = markdownTable([titles, ...rows], { align, alignDelimiters: false }).split('\n');
  const isFolded = rows.length > MAX_OPEN_ROWS;
  return {
    forms: ['project'],
    open: `${isFolded ? `<details><summary>${shown.length} projects</summary>\n<br>\n\n` : ''}${head}\n${rule}\n`,
    close: isFolded ? '\n</details>\n\n' : '\n',
    items: lines.map((line) => [`${line}\n`]),
    sizes: groups.map(({ length }) => length),
    visibleLines: rows.length === 0 ? 0 : isFolded ? 2 : rows.length + 3,
  };
}
