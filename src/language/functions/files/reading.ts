import { hash } from 'node:crypto';
import { symbolic } from '../../values/term';
import { stringValue, type UnknownValue, type Value } from '../../values/value';
import { FileOutOfReach, type FileAccess, type FunctionEnvironment } from '../environment';
import { FunctionError, QuotingError, quoted } from '../function';
import { escapeGlob, findFiles } from './glob';
import { cleanPath, expandHome } from './paths';

const CONFIGURATION_FILE = /\.(?:tf|tofu|tfvars)(?:\.json)?$/;

/** The path as the file system takes it. */
export function resolvePath(path: string, files: FileAccess): string {
  if (path.includes('\0')) throw new FunctionError('a path must not hold a null character', 0);
  return cleanPath(expandHome(path, files));
}

export function readFile(path: string, files: FileAccess): Uint8Array {
  const resolved = resolvePath(path, files);
  const bytes = files.read(resolved);
  if (bytes) return bytes;
  const problem =
    files.kind(resolved) === undefined
      ? 'no file exists at this path (it must come with the configuration, and not be made by a resource)'
      : 'this path is not a regular file';
  throw new QuotingError(problem, quoted(path), 0);
}

/**
 * The term for reading a path that is itself a term, such as `"env/${var.name}.json"`.
 * It changes with each file that the path could name, so that an edit to one is not missed.
 */
export function foreseeRead(path: Value, whole: UnknownValue, { files, budget }: FunctionEnvironment): Value {
  const term = path.kind === 'unknown' ? path.term : undefined;
  if (term?.kind === 'call' && term.name === 'pathexpand' && term.operands[0]!.kind === 'string') {
    files.kind(resolvePath(term.operands[0]!.value, files));
    return whole;
  }
  files.onComputedPath?.();
  if (term?.kind !== 'template') return whole;
  const pattern = cleanPath(
    term.operands.map((part) => (part.kind === 'string' ? escapeGlob(part.value) : '*')).join(''),
  );
  try {
    const candidates = [...findFiles(pattern, files, budget)].filter((name) => !CONFIGURATION_FILE.test(name));
    const operands = candidates.map((name) => stringValue(`${name}:${versionOf(name, files)}`));
    return symbolic({ kind: 'qualified', of: whole, operands }, whole.type, whole.refinement);
  } catch (fault) {
    // A candidate that may not be read is no part of the change, and the real path may be another.
    if (fault instanceof FunctionError) return whole;
    throw fault;
  }
}

function versionOf(path: string, files: FileAccess): string {
  try {
    return hash('sha256', files.read(path) ?? '');
  } catch (fault) {
    if (fault instanceof FileOutOfReach) return fault.version;
    throw fault;
  }
}
