import type { Diagnostic } from '../../../src/language/diagnostics';
import { positionAt } from '../../../src/language/source';
import { ModuleLoader } from '../../../src/runtime/config/loader';
import { openDirectory } from '../../../src/runtime/sources/directory-tree';
import { scratchDir } from '../../support/files';

export function load(files: Record<string, string | Uint8Array>) {
  return new ModuleLoader().load(openDirectory(scratchDir(files)), '.');
}

/** `error main.tf:2:3 Title: Detail.` for each. */
export function lines(diagnostics: readonly Diagnostic[]) {
  return diagnostics.map(({ severity, title, detail, range }) => {
    const position = range && positionAt(range.file, range.start);
    const place = position ? ` ${range.file.name}:${position.line}:${position.column}` : '';
    return `${severity}${place} ${title}: ${detail}`;
  });
}
