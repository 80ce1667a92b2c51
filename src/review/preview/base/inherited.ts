/** Tells the faults that a change causes from those that the base has for the same cause. */
import { posix } from 'node:path';
import { distinctDiagnostics, type Diagnostic } from '../../../language/diagnostics';
import { sourceText } from '../../../language/source';
import { isConfigurationFile } from '../../../runtime/config/files';
import { isWithin, nameOf, parentOf } from '../../../runtime/sources/paths';
import type { PlannedSide } from '../side';
import type { DeployedBase } from './applied-base';

/** The diagnostics of one revision of a project, and the directory that it has there. */
export interface Faults {
  readonly dir: string;
  readonly diagnostics: readonly Diagnostic[];
}

export interface Attributed {
  readonly caused: Diagnostic[];
  readonly inherited: Diagnostic[];
}

/** Nothing that CI supplies mends a syntax error, and after a limit the preview has seen too little to vouch. */
export function alwaysFails({ severity, code }: Diagnostic): boolean {
  return severity === 'error' && (code === 'syntax' || code === 'limit-exceeded');
}

export function attribute(head: Faults, base: Faults | undefined): Attributed {
  const old = new Set(base?.diagnostics.map((diagnostic) => causeOf(diagnostic, base.dir)));
  const found: Attributed = { caused: [], inherited: [] };
  for (const diagnostic of head.diagnostics) {
    const isOld = old.has(causeOf(diagnostic, head.dir)) && !alwaysFails(diagnostic);
    (isOld ? found.inherited : found.caused).push(diagnostic);
  }
  return found;
}

/** `invalid` is what validating the head found. The base is validated only if its plan leaves some of that unexplained. */
export async function attributeFaults(
  head: PlannedSide,
  invalid: readonly Diagnostic[],
  base: DeployedBase | undefined,
  isModule: boolean,
): Promise<Attributed> {
  // A module's caller passes providers, and a file that cannot be read may declare anything.
  const unreadDirs = new Set([...(head.files?.unreadable.keys() ?? [])].filter(isDeclaring).map(parentOf));
  const isSupplied = ({ code, range }: Diagnostic): boolean =>
    (code === 'provider-config-missing' && (isModule || unreadDirs.size > 0)) ||
    ((code === 'undeclared-reference' || code === 'undeclared-value') &&
      unreadDirs.has(parentOf(range?.file.name ?? '')));
  // Planning meets again what validation found, and may word it differently.
  const places = new Set(invalid.map(placeOf));
  const all = [...invalid, ...head.diagnostics.filter((fault) => !places.has(placeOf(fault)))];
  const faults = { dir: dirOf(head), diagnostics: distinctDiagnostics(all).filter((fault) => !isSupplied(fault)) };
  const found = attribute(faults, base && { dir: dirOf(base), diagnostics: base.faults });
  if (!base || !found.caused.some((fault) => invalid.includes(fault))) return found;
  return attribute(faults, { dir: dirOf(base), diagnostics: [...base.faults, ...(await base.evaluator.validate())] });
}

function placeOf({ severity, title, range }: Diagnostic): string {
  return [severity, title, range?.file.name, range?.start, range?.end].join('\0');
}

function isDeclaring(path: string): boolean {
  return isConfigurationFile(nameOf(path));
}

function dirOf({ configuration }: PlannedSide): string {
  return configuration.root.location.dir;
}

/** Equal for one fault however its block moves within its module, and whatever the other declarations are called. */
function causeOf({ severity, code, title, detail, range, address, values = [] }: Diagnostic, rootDir: string): string {
  // A lock file that is out of date stays so through each new constraint: CI upgrades it.
  if (code === 'lock-contradicted') return [code, address].join('\0');
  const dir = range ? parentOf(range.file.name) : rootDir;
  const what = detail.replace(/ Did you mean .*?\?|\n\nThis also arises in .*|(?<=\.\w+)(:| line )[\d,-]+/g, '');
  // Every use of a declaration that is missing has the same cause.
  const where =
    range && code !== 'undeclared-reference' ? [sourceText(range), ...values.map(({ expression }) => expression)] : [];
  const module = isWithin(dir, rootDir) ? `./${posix.relative(rootDir, dir)}` : dir;
  return [severity, title, what, module, ...where].join('\0').replace(/\s+/g, ' ');
}
