/** Says where a line of a working directory was written, since no one can open a copied or generated file. */
import { posix } from 'node:path';
import { lineAt, lineRange, sourceText, type SourceRange } from '../../../language/source';
import { joinPath } from '../../sources/paths';
import { originName } from '../overlay-tree';
import type { WorkingDirectory } from './working-directory';

/** The same line of a file with another name, or a place in a Terragrunt file. */
export type Place = { readonly name: string; readonly isRemote: boolean } | { readonly range: SourceRange };

/** `shownName` is a file as diagnostics name it. `undefined` if that name is right. */
export function placeOf(directory: WorkingDirectory, shownName: string, line: number): Place | undefined {
  const { tree, dir, name } = directory;
  const path = joinPath(dir, posix.relative(`/${name}`, `/${shownName}`));
  const written = directory.written.get(path);
  if (written?.copyOf !== undefined) return { name: written.copyOf, isRemote: false };
  if (written) {
    const text = Buffer.from(tree.read(path) ?? []).toString();
    return { range: lineWithin(written.range, text.split('\n')[line - 1] ?? '', line) };
  }
  const origin = path.startsWith('..') ? undefined : tree.originOf(path);
  if (!origin || origin.path === path) return undefined;
  return { name: originName(origin), isRemote: origin.package !== undefined };
}

/** The line of a heredoc that has this text, or else the one at its position. An interpolation may shift lines. */
function lineWithin(contents: SourceRange, text: string, line: number): SourceRange {
  if (!sourceText(contents).startsWith('<<')) return contents;
  const { file, start, end } = contents;
  const [first, last] = [lineAt(file, start) + 1, lineAt(file, end - 1)];
  const expected = Math.min(first + line - 1, last);
  const same = Array.from({ length: Math.max(last - first, 0) }, (_, index) => first + index).filter(
    (number) => sourceText(lineRange(file, number)).trim() === text.trim(),
  );
  return lineRange(file, same.sort((a, b) => Math.abs(a - expected) - Math.abs(b - expected))[0] ?? expected);
}
