/** The changed files that `fmt` would alter, with the new text of the lines that the change wrote. */
import { posix } from 'node:path';
import { formatBytes, isFormattable, isVariableFile } from '../../language/format/format';
import { lineAt, type SourceFile } from '../../language/source';
import { parseFile } from '../../language/syntax/parse';
import { compareText } from '../../language/text';
import { changedPaths, type Revision } from '../../runtime/sources/revision';
import { SourceAccessError } from '../../runtime/sources/source-tree';
import { reportRules } from '../plans/secret-rules';
import { globMatcher } from '../projects/globs';
import type { LineEdit, UnformattedFile } from '../result';

/** Past this many differing lines a file gets no edits: comparing it would take long, and `fmt` is quicker to run. */
const MOST_DIFFERING_LINES = 2000;

/** A file that does not parse is left out, since that is an error of its project. */
export async function findUnformatted(
  base: Revision,
  head: Revision,
  ignore: readonly string[],
): Promise<UnformattedFile[]> {
  const matches = await globMatcher(ignore);
  const isIgnored = (path: string): boolean => matches(path) || matches(posix.dirname(path));
  const paths = changedPaths(base, head).filter(
    (path) => head.files.has(path) && isSeenByFmt(path) && !isIgnored(path),
  );
  await head.tree.prefetch(paths);
  const found: UnformattedFile[] = [];
  for (const path of paths.sort(compareText)) {
    const bytes = readOwnFile(head, path);
    if (!bytes) continue;
    const written = bytes.toString();
    if ((formatBytes(path, bytes).text ?? written) === written) continue;
    const formatted = formatBytes(path, bytes, { lineByLine: true }).text!;
    const before = readOwnFile(base, path)?.toString() ?? '';
    found.push({
      path,
      edits: isVariableFile(path) ? [] : await editsOfChangedLines(before, { name: path, text: written }, formatted),
    });
  }
  return found;
}

/** As for `fmt -recursive`, hidden files and folders do not count. */
function isSeenByFmt(path: string): boolean {
  return isFormattable(path) && !/(?:^|\/)\./.test(path);
}

/** `undefined` for a link, whose lines are another file's, and for what may not be read. */
function readOwnFile({ tree }: Revision, path: string): Buffer | undefined {
  try {
    const bytes = tree.kind(path) === 'file' && tree.realPath(path) === path ? tree.read(path) : undefined;
    return bytes && Buffer.from(bytes);
  } catch (cause) {
    if (cause instanceof SourceAccessError) return undefined;
    throw cause;
  }
}

/** Neighbouring lines share an edit. */
async function editsOfChangedLines(before: string, written: SourceFile, formatted: string): Promise<LineEdit[]> {
  const [lines, wanted] = [linesOf(written.text), linesOf(formatted)];
  const mayHoldSecret = secretLines(written);
  const edits: LineEdit[] = [];
  for (const index of await changedLines(linesOf(before), lines)) {
    if (wanted[index] === lines[index] || mayHoldSecret(wanted[index]!, index + 1)) continue;
    const above = edits.at(-1)?.endLine === index ? edits.pop() : undefined;
    const replacement = above ? `${above.replacement}\n${wanted[index]}` : wanted[index]!;
    edits.push({ line: above?.line ?? index + 1, endLine: index + 1, replacement });
  }
  return edits;
}

/** An edit is posted as a comment, so it quotes no line that a report would mask, nor a sensitive variable's default. */
function secretLines(file: SourceFile): (text: string, line: number) => boolean {
  const rules = reportRules();
  const defaults = parseFile({ ...file, text: file.text.replace(/^\ufeff/, ' ') })
    .body.blocks.filter(
      ({ type, body }) =>
        type === 'variable' && body.attributes.some(({ name }) => name === 'sensitive' || name === 'ephemeral'),
    )
    .flatMap(({ body }) => body.attributes.filter(({ name }) => name === 'default'))
    .map(({ start, end }) => ({ first: lineAt(file, start), last: lineAt(file, end) }));
  return (text, line) =>
    defaults.some(({ first, last }) => first <= line && line <= last) ||
    /\bsensitive\(/.test(text) ||
    rules.concealInText(text, () => '', true) !== text;
}

function linesOf(text: string): string[] {
  return text === '' ? [] : text.replace(/^\ufeff/, '').split(/\r?\n/);
}

/** The indexes of the lines of `after` that are new. */
async function changedLines(before: string[], after: string[]): Promise<number[]> {
  if (before.length === 0) return [...after.keys()];
  const { diffArrays } = await import('diff');
  const parts = diffArrays(before, after, { maxEditLength: MOST_DIFFERING_LINES }) ?? [];
  const isNew = parts.flatMap(({ added, removed, value }) => (removed ? [] : value.map(() => added)));
  return [...isNew.keys()].filter((index) => isNew[index]);
}
