/** Tells the faults that a change causes from those that the base has for the same cause. */
import { posix } from 'node:path';
import type { Diagnostic } from '../../../language/diagnostics';
import { sourceText } from '../../../language/source';
import { isWithin, parentOf } from '../../../runtime/sources/paths';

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
