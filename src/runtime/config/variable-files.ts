/** Variable files, as names and expressions. They may hold secrets, so no diagnostic quotes them. */
import { error, hasErrors, type Diagnostic } from '../../language/diagnostics';
import type { Attribute } from '../../language/syntax/ast';
import { readAttributes } from '../../language/syntax/body';
import type { AnyBody } from '../../language/syntax/body-schema';
import type { SourceTree } from '../sources/source-tree';
import { fileNames, parseBytes, readBytes } from './files';

export interface VariableFile {
  /** Empty after a syntax error. */
  readonly values: ReadonlyMap<string, Attribute>;
  readonly diagnostics: readonly Diagnostic[];
}

/** The names of the files that are read without being asked for. A later one wins. */
export function autoVariableFiles(tree: SourceTree, dir: string): string[] {
  const names = fileNames(tree, dir);
  return [
    ...['terraform.tfvars', 'terraform.tfvars.json'].filter((name) => names.includes(name)),
    ...names.filter((name) => /\.auto\.tfvars(?:\.json)?$/.test(name)),
  ];
}

export function readVariableFile(tree: SourceTree, path: string, shownName = path): VariableFile {
  const bytes = readBytes(tree, path, shownName);
  if (bytes instanceof Uint8Array) return parseVariableFile(shownName, bytes);
  return { values: new Map(), diagnostics: [{ ...bytes, title: 'Failed to read variables file' }] };
}

/** A tree that keeps a file's bytes has it parsed once, however many projects read it. */
const parsedFiles = new WeakMap<Uint8Array, Map<string, VariableFile>>();

export function parseVariableFile(name: string, bytes: Uint8Array): VariableFile {
  const byName = parsedFiles.get(bytes) ?? new Map<string, VariableFile>();
  if (!byName.has(name)) parsedFiles.set(bytes, byName.set(name, readValues(name, bytes)));
  return byName.get(name)!;
}

function readValues(name: string, bytes: Uint8Array): VariableFile {
  const parsed = parseBytes(name, bytes, true);
  const diagnostics = [...parsed.diagnostics, ...(parsed.body ? declarationsIn(parsed.body) : [])];
  if (!parsed.body || hasErrors(diagnostics)) return { values: new Map(), diagnostics };
  return { values: readAttributes(parsed.body, diagnostics, { verbatim: true }), diagnostics };
}

function declarationsIn(body: AnyBody): Diagnostic[] {
  const detail = 'A variable file only gives values, as NAME = VALUE. Declare variables in a .tf file.';
  return ('blocks' in body ? body.blocks : [])
    .filter(({ type }) => type === 'variable')
    .map(({ header }) => error('Variable declaration in .tfvars file', detail, header));
}
