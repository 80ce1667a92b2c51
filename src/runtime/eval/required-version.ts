import { error, type Diagnostic } from '../../language/diagnostics';
import type { Module } from '../config/module';
import { isSatisfiable, parseVersion, satisfies, type Constraint } from '../sources/versions';
import { TERRAFORM_VERSION } from '../versions';

const TITLE = 'Unsupported Terraform Core version';

export function unmetVersions(modules: readonly Module[]): Diagnostic[] {
  const version = parseVersion(TERRAFORM_VERSION)!;
  return modules
    .flatMap(({ requiredVersions }) => requiredVersions)
    .filter(({ constraints }) => !satisfies(version, constraints))
    .map(({ text, range }) =>
      error(TITLE, `Planwright counts as Terraform ${TERRAFORM_VERSION}, which does not meet "${text}".`, range),
    );
}

/** For a preview, which does not know what will apply the configuration: the constraints that nothing could meet. */
export function conflictingVersions(modules: readonly Module[]): Diagnostic[] {
  const accepted = new Map<string, readonly Constraint[]>();
  const conflicts: Diagnostic[] = [];
  for (const { text, constraints, range } of modules.flatMap(({ requiredVersions }) => requiredVersions)) {
    if (accepted.has(text)) continue;
    if (isSatisfiable([...constraints, ...[...accepted.values()].flat()])) {
      accepted.set(text, constraints);
      continue;
    }
    const others = isSatisfiable(constraints) ? ` together with "${[...accepted.keys()].join('", "')}"` : '';
    conflicts.push(error(TITLE, `No version meets "${text}"${others}.`, range));
  }
  return conflicts;
}
