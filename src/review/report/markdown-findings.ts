/** The parts of the Markdown report that are never folded: errors, destroys, hazards and moves. */
import { markdownTable } from 'markdown-table';
import type { JsonDiagnostic } from '../../language/diagnostics-json';
import type { Severity } from '../../language/diagnostics';
import { placeMoves } from '../findings/moves/blocks';
import { destructiveChanges, movedResources } from '../plans/actions';
import { declarationOf } from '../addresses';
import { groupBy } from '../../language/groups';
import { listed } from '../plans/wording';
import type { ProjectResult, Review } from '../result';
import type { Section } from './budget';
import { notesOn, verbOf, type Detail } from './changes';
import { diagnosticBody, diagnosticHeadline, locationMarkdown, type SourceUrl } from './diagnostics-markdown';
import { clip, markdownCode, markdownFence, markdownLink, markdownText } from './escape';
import { moveEvidence, pendingPlan } from './summary';

export interface Style {
  readonly review: Review;
  readonly detail: Detail;
  readonly sourceUrl?: SourceUrl;
}

const LONGEST_ADDRESS = 500;
const MAX_OPEN_WARNINGS = 3;

export function addressMarkdown(address: string, project?: ProjectResult, sourceUrl?: SourceUrl): string {
  const declaration = declarationOf(address);
  const location =
    project && Object.hasOwn(project.locations, declaration) ? project.locations[declaration] : undefined;
  return markdownLink(markdownCode(clip(address, LONGEST_ADDRESS)), location && sourceUrl?.(location));
}

/** A table's head and its rows, as separate lines so that rows can be dropped. */
export function tableLines(
  rows: readonly (readonly string[])[],
  align: string | string[] = 'l',
): { head: string; rows: string[] } {
  const lines = markdownTable(rows, { align, alignDelimiters: false }).split('\n');
  return { head: `${lines[0]}\n${lines[1]}\n`, rows: lines.slice(2).map((line) => `${line}\n`) };
}

export function notesMarkdown(notes: readonly string[]): string {
  return notes.length > 0 ? ` (${markdownText(notes.join('; '))})` : '';
}

/** The heading goes with the first section that has items, which is also the last to be dropped. */
export function underHeading(heading: string, sections: readonly Section[]): Section[] {
  return sections
    .filter(({ items }) => items.length > 0)
    .map((section, index) => (index === 0 ? { ...section, open: `### ${heading}\n\n${section.open}` } : section));
}

/** Names the project, where there is more than one to choose from. */
function inProject({ review }: Style, name: string): string {
  return review.projects.length > 1 ? `${markdownText(name)}: ` : '';
}

/** A fault in a module that several projects call is shown once. */
export function diagnosticSection(style: Style, severity: Severity): Section {
  const { review, sourceUrl, detail } = style;
  const found = [{ name: '', diagnostics: review.diagnostics }, ...review.projects].flatMap(({ name, diagnostics }) =>
    diagnostics.filter((diagnostic) => diagnostic.severity === severity).map((diagnostic) => ({ name, diagnostic })),
  );
  const items = [...groupBy(found, ({ diagnostic }) => JSON.stringify(diagnostic)).values()].map((group) => {
    const names = [...new Set(group.map(({ name }) => name))].filter(Boolean);
    const diagnostic = detail === 'full' ? group[0]!.diagnostic : withoutValues(group[0]!.diagnostic);
    const head = `${names.length > 0 ? inProject(style, listed(names, 3)) : ''}${diagnosticHeadline(diagnostic, sourceUrl)}\n\n`;
    return [head, `${head}${diagnosticBody(diagnostic)}\n\n`];
  });
  const isFolded = severity === 'warning' && items.length > MAX_OPEN_WARNINGS;
  const heading = severity === 'error' ? '### Errors\n\n' : '### Warnings\n\n';
  return {
    forms: [severity, `${severity} detail`],
    open: isFolded ? `${heading}<details><summary>${items.length} warnings</summary>\n<br>\n\n` : heading,
    close: isFolded ? '</details>\n\n' : '',
    items,
  };
}

function withoutValues(diagnostic: JsonDiagnostic): JsonDiagnostic {
  return diagnostic.snippet ? { ...diagnostic, snippet: { ...diagnostic.snippet, values: [] } } : diagnostic;
}

export function destroySections({ review, detail, sourceUrl }: Style): Section[] {
  const sections = review.projects.map((project): Section => {
    const plan = pendingPlan(project);
    const saved = new Set(project.suggestedMoves.flatMap(({ saves }) => saves));
    const items = (plan ? destructiveChanges(plan) : []).map((resource) => {
      const notes = saved.has(resource.address)
        ? ['looks renamed; see the suggested moves']
        : notesOn(resource, detail);
      const lead = `- **${verbOf(resource)}** `;
      const linked = addressMarkdown(resource.address, project, sourceUrl);
      return [`${lead}${addressMarkdown(resource.address)}\n`, `${lead}${linked}${notesMarkdown(notes)}\n`];
    });
    const open = review.projects.length > 1 ? `In ${markdownCode(project.name)}:\n\n` : '';
    return { forms: ['destroy', 'destroy detail'], open, close: '\n', items };
  });
  return underHeading('Destroyed or replaced', sections);
}

/** A hazard that several environments of one directory share is shown once. */
export function hazardSection(style: Style): Section {
  const found = style.review.projects.flatMap(({ name, hazards }) => hazards.map((hazard) => ({ name, hazard })));
  const items = [...groupBy(found, ({ hazard }) => JSON.stringify(hazard)).values()].map((group) => {
    const { title, detail, remedies = [], location } = group[0]!.hazard;
    const names = listed([...new Set(group.map(({ name }) => name))], 3);
    const place = location ? ` at ${locationMarkdown(location, style.sourceUrl)}` : '';
    const text = `${inProject(style, names)}**${markdownText(title)}**${place}\n\n${markdownText(detail)}\n\n`;
    return [text, text + remedies.map(({ code, language }) => `${markdownFence(code, language)}\n\n`).join('')];
  });
  return { forms: ['hazard', 'advice'], open: '### Hazards\n\n', close: '', items };
}

export function moveSection(style: Style): Section {
  const isSingle = style.review.projects.length === 1;
  // A pipe ends a cell even inside a code span, unless it is escaped.
  const cell = (markdown: string): string => markdown.replaceAll('|', '\\|');
  const moves = style.review.projects.flatMap((project) =>
    (project.plan ? movedResources(project.plan) : []).map(({ address, previous_address: from }) => [
      ...(isSingle ? [] : [markdownText(project.name)]),
      cell(addressMarkdown(from!)),
      cell(addressMarkdown(address, project, style.sourceUrl)),
    ]),
  );
  const { head, rows } = tableLines([[...(isSingle ? [] : ['Project']), 'From', 'To'], ...moves]);
  return { forms: ['move'], open: `### Moved\n\n${head}`, close: '\n', items: rows.map((row) => [row]) };
}

/** Blocks are offered in batches, so that thousands of them need not all fit or all go. */
const MOVES_PER_BATCH = 25;

export function suggestionSection(style: Style): Section {
  const batches = style.review.projects.flatMap((project) =>
    placeMoves(project.suggestedMoves)
      .flatMap(({ moves }) => [...groupBy(moves.entries(), ([index]) => Math.floor(index / MOVES_PER_BATCH)).values()])
      .map((batch) => ({ project, ...placeMoves(batch.map(([, move]) => move))[0]! })),
  );
  const items = batches.map(({ project, location, code, moves }) => {
    const place = location ? `beside ${locationMarkdown(location, style.sourceUrl)}` : 'to the root module';
    const blocks = `${inProject(style, project.name)}Add ${place}:\n\n${markdownFence(code, 'hcl')}\n\n`;
    const evidence = [...groupBy(moves, moveEvidence)].map(([text, group]) => {
      const names = listed(
        group.map(({ from }) => addressMarkdown(from)),
        3,
      );
      return `- ${names}: ${markdownText(text)}\n`;
    });
    return [blocks, `${blocks}${evidence.join('')}\n`];
  });
  const open =
    '### Suggested moves\n\nThese look like renames. Without the blocks, the objects are destroyed and created again.\n\n';
  return { forms: ['suggestion', 'advice'], open, close: '', items, sizes: batches.map(({ moves }) => moves.length) };
}
