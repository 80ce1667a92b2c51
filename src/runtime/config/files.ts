/** Which files of a directory are configuration, and how one is read. */
import { error, hasErrors, withCode, type Diagnostic } from '../../language/diagnostics';
import { isLimitDiagnostic } from '../../language/limits';
import type { SourceFile } from '../../language/source';
import type { AnyBody } from '../../language/syntax/body-schema';
import { decodeSource } from '../../language/syntax/encoding';
import { parseJsonFile } from '../../language/syntax/json';
import { parseFile } from '../../language/syntax/parse';
import { isJsonFile } from '../../language/syntax/static-forms';
import { SourceAccessError, type SourceTree } from '../sources/source-tree';

export interface ParsedFile {
  /** `undefined` if it could not be read as text. After a syntax error it holds what could be made out. */
  readonly body: AnyBody | undefined;
  readonly diagnostics: readonly Diagnostic[];
}

/** Hidden files are left out, and with them editors' lock files. Their backups end in other characters. */
export function isConfigurationFile(name: string): boolean {
  return !name.startsWith('.') && /\.(?:tf|tofu)(?:\.json)?$/.test(name);
}

export function isOverrideFile(path: string): boolean {
  return /(?:^|[/_])override\.(?:tf|tofu)(?:\.json)?$/.test(path);
}

/** The names of all in the directory but its subdirectories, in order. */
export function fileNames(tree: SourceTree, dir: string): string[] {
  return (tree.list(dir) ?? []).filter(({ kind }) => kind !== 'directory').map(({ name }) => name);
}

/** As in OpenTofu, `main.tofu` takes the place of `main.tf`, and `main.tofu.json` of `main.tf.json`. */
export function configurationFiles(tree: SourceTree, dir: string): string[] {
  const names = new Set(fileNames(tree, dir).filter(isConfigurationFile));
  return [...names].filter((name) => {
    const rival = name.replace(/\.tf(\.json)?$/, '.tofu$1');
    return rival === name || !names.has(rival);
  });
}

export function readBytes(tree: SourceTree, path: string, shownName: string): Uint8Array | Diagnostic {
  try {
    return tree.read(path) ?? error('Failed to read file', `There is no file ${shownName}.`);
  } catch (cause) {
    if (!(cause instanceof SourceAccessError)) throw cause;
    return error('Failed to read file', `${shownName} cannot be read: ${cause.message}`);
  }
}

/** `file` is left out if it cannot be read as text. */
export function readSourceFile(
  tree: SourceTree,
  path: string,
  shownName: string,
): { file?: SourceFile; diagnostics: readonly Diagnostic[] } {
  const bytes = readBytes(tree, path, shownName);
  if (!(bytes instanceof Uint8Array)) return { diagnostics: [bytes] };
  const decoded = decodeSource(shownName, bytes);
  return hasErrors(decoded.diagnostics) ? { diagnostics: decoded.diagnostics } : decoded;
}

export function parseSource(file: SourceFile): { body: AnyBody; diagnostics: readonly Diagnostic[] } {
  return isJsonFile(file) ? parseJsonFile(file) : parseFile(file);
}

function asSyntaxFaults(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  return diagnostics.map((fault) => (isLimitDiagnostic(fault) ? fault : withCode('syntax', fault)));
}

export function parseBytes(name: string, bytes: Uint8Array, confidential = false): ParsedFile {
  const { file, diagnostics } = decodeSource(name, bytes, confidential);
  if (hasErrors(diagnostics)) return { body: undefined, diagnostics: asSyntaxFaults(diagnostics) };
  const parsed = parseSource(file);
  return { body: parsed.body, diagnostics: asSyntaxFaults([...diagnostics, ...parsed.diagnostics]) };
}
