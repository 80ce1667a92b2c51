import { error, type Diagnostic } from '../../language/diagnostics';
import type { Module, VersionRequirement } from '../config/module';
import { isSatisfiable, parseVersion, satisfies, type Constraint } from '../sources/versions';
import { OPENTOFU_VERSION, TERRAFORM_VERSION } from '../versions';

interface Program {
  readonly name: string;
  /** What the native engine counts as. */
  readonly version: string;
  readonly title: string;
  readonly requirementsOf: (module: Module) => readonly VersionRequirement[];
}

const PROGRAMS: readonly Program[] = [
  {
    name: 'Terraform',
    version: TERRAFORM_VERSION,
    title: 'Unsupported Terraform Core version',
    requirementsOf: (module) => module.requiredVersions,
  },
  {
    name: 'OpenTofu',
    version: OPENTOFU_VERSION,
    title: 'Incompatible module',
    requirementsOf: (module) => module.openTofuVersions ?? [],
  },
];

export function unmetVersions(modules: readonly Module[]): Diagnostic[] {
  return PROGRAMS.flatMap(({ name, version, title, requirementsOf }) =>
    modules
      .flatMap(requirementsOf)
      .filter(({ constraints }) => !satisfies(parseVersion(version)!, constraints))
      .map(({ text, range }) =>
        error(title, `Planwright counts as ${name} ${version}, which does not meet "${text}".`, range),
      ),
  );
}

/** For a preview, which does not know what will apply the configuration: the constraints that nothing could meet. */
export function conflictingVersions(modules: readonly Module[]): Diagnostic[] {
  return PROGRAMS.flatMap(({ title, requirementsOf }) => conflictsAmong(modules.flatMap(requirementsOf), title));
}

function conflictsAmong(requirements: readonly VersionRequirement[], title: string): Diagnostic[] {
  const accepted = new Map<string, readonly Constraint[]>();
  const conflicts: Diagnostic[] = [];
  for (const { text, constraints, range } of requirements) {
    if (accepted.has(text)) continue;
    if (isSatisfiable([...constraints, ...[...accepted.values()].flat()])) {
      accepted.set(text, constraints);
      continue;
    }
    const others = isSatisfiable(constraints) ? ` together with "${[...accepted.keys()].join('", "')}"` : '';
    conflicts.push(error(title, `No version meets "${text}"${others}.`, range));
  }
  return conflicts;
}
