/** The lines that a change adds to the head and removes from the base. */
import { diffArrays } from 'diff';
import { lineAt, type SourceRange } from '../../../language/source';
import type { Body } from '../../../language/syntax/ast';
import { parseFile } from '../../../language/syntax/parse';
import type { Revision } from '../../../runtime/sources/revision';
import { SourceAccessError } from '../../../runtime/sources/source-tree';
import type { SourceLocation } from '../../result';

export type RevisionName = SourceLocation['revision'];

/** There is one object for each line, so sets of them need no key. */
export interface EditedLine {
  /** With symbolic links resolved, as the pull request's diff names the file. */
  readonly path: string;
  readonly line: number;
  readonly revision: RevisionName;
  /** Without white space or a trailing comma. It may hold a secret: compare it, never show it. */
  readonly text: string;
}

/** Aligning costs the square of the number of edits. Past this many, a line is edited if the other side lacks it. */
const MAX_EDITS = 2000;

export class EditedLines {
  private readonly files = new Map<string, Readonly<Record<RevisionName, readonly EditedLine[]>>>();

  private readonly bodies = new Map<string, Body>();

  constructor(private readonly revisions: Readonly<Record<RevisionName, Revision>>) {}

  /** In order. Empty for a file outside the repository. */
  inFile(path: string, revision: RevisionName): readonly EditedLine[] {
    if (!this.files.has(path)) this.files.set(path, this.compare(path));
    return this.files.get(path)![revision];
  }

  between({ path, line, endLine, revision }: SourceLocation): EditedLine[] {
    const lines = this.inFile(path, revision);
    let [first, last] = [0, lines.length];
    while (first < last) {
      const middle = (first + last) >> 1;
      if (lines[middle]!.line < line) first = middle + 1;
      else last = middle;
    }
    while (last < lines.length && lines[last]!.line <= endLine) last++;
    return lines.slice(first, last);
  }

  within({ file, start, end }: SourceRange, revision: RevisionName): EditedLine[] {
    if (this.inFile(file.name, revision).length === 0) return [];
    const [line, endLine] = [lineAt(file, start), lineAt(file, Math.max(start, end - 1))];
    return this.between({ path: file.name, line, endLine, revision });
  }

  /** A file of native syntax, as far as it can be parsed. */
  parse(path: string, revision: RevisionName): Body {
    const key = `${revision} ${path}`;
    if (!this.bodies.has(key))
      this.bodies.set(key, parseFile({ name: path, text: this.read(path, revision).join('\n') }).body);
    return this.bodies.get(key)!;
  }

  private compare(path: string): Record<RevisionName, EditedLine[]> {
    const [base, head] = [this.locate(path, 'base'), this.locate(path, 'head')];
    if (base.id === head.id) return { base: [], head: [] };
    const [before, after] = [this.read(base.path, 'base'), this.read(head.path, 'head')];
    const [removed, added] = differingIndexes(before, after);
    const edited = (indexes: number[], lines: string[], at: string, revision: RevisionName): EditedLine[] =>
      indexes
        .map((index) => ({ path: at, line: index + 1, revision, text: lines[index]!.replace(/\s+|,\s*$/g, '') }))
        .filter(({ text }) => text !== '');
    return { base: edited(removed, before, base.path, 'base'), head: edited(added, after, head.path, 'head') };
  }

  private locate(path: string, revision: RevisionName): { path: string; id: string | undefined } {
    const { tree, files } = this.revisions[revision];
    const target = tree.tryTrace(path)?.path ?? path;
    return { path: target, id: files.get(target) };
  }

  private read(path: string, revision: RevisionName): string[] {
    try {
      return new TextDecoder().decode(this.revisions[revision].tree.read(path)).split(/\r?\n/);
    } catch (cause) {
      if (cause instanceof SourceAccessError) return [];
      throw cause;
    }
  }
}

function differingIndexes(before: string[], after: string[]): [removed: number[], added: number[]] {
  const isNewOrGone = before.length <= 1 || after.length <= 1;
  const parts = isNewOrGone ? undefined : diffArrays(before, after, { maxEditLength: MAX_EDITS });
  if (!parts) return [missingFrom(after, before), missingFrom(before, after)];
  const [removed, added]: [number[], number[]] = [[], []];
  let [old, fresh] = [0, 0];
  for (const part of parts) {
    for (let step = 0; step < part.count; step++) {
      if (part.removed) removed.push(old);
      if (part.added) added.push(fresh);
      if (!part.added) old++;
      if (!part.removed) fresh++;
    }
  }
  return [removed, added];
}

function missingFrom(others: readonly string[], lines: readonly string[]): number[] {
  const known = new Set(others);
  return lines.flatMap((line, index) => (known.has(line) ? [] : index));
}

/** Neighbouring lines become one location. */
export function locationsOf(lines: Iterable<EditedLine>): SourceLocation[] {
  const sorted = [...lines].sort(
    (a, b) => b.revision.localeCompare(a.revision) || a.path.localeCompare(b.path) || a.line - b.line,
  );
  const locations: SourceLocation[] = [];
  for (const { path, line, revision } of sorted) {
    const last = locations.at(-1);
    const continues = last?.path === path && last.revision === revision && line <= last.endLine + 2;
    if (continues) locations[locations.length - 1] = { ...last, endLine: line };
    else locations.push({ path, line, endLine: line, revision });
  }
  return locations;
}
