/** The version constraints on providers that `init` refuses, whatever the registry offers. */
import { error, withCode, type Diagnostic } from '../../language/diagnostics';
import { addTo } from '../../language/groups';
import { describeLocation } from '../../language/source';
import type { ProviderSource } from '../../runtime/addresses/provider-address';
import type { VersionRequirement } from '../../runtime/config/module';
import { providerSourceOf } from '../../runtime/config/provider-names';
import type { Configuration } from '../../runtime/eval/configuration';
import { isSatisfiable, parseVersion, satisfies } from '../../runtime/sources/versions';

/** `lockedVersion` answers from the lock file. */
export function unmetProviderConstraints(
  { modules }: Configuration,
  lockedVersion: (source: ProviderSource) => string | undefined,
): Diagnostic[] {
  const bySource = new Map<ProviderSource, VersionRequirement[]>();
  for (const module of new Set(modules.map((place) => place.module))) {
    for (const { name, version } of [...module.requiredProviders.values(), ...module.providers.values()]) {
      if (version) addTo(bySource, providerSourceOf(module, name), version);
    }
  }
  return [...bySource].flatMap(
    ([source, requirements]) =>
      conflictIn(source, requirements) ?? contradiction(source, requirements, lockedVersion(source)) ?? [],
  );
}

function conflictIn(source: ProviderSource, requirements: readonly VersionRequirement[]): Diagnostic | undefined {
  const fit = (some: readonly VersionRequirement[]): boolean =>
    isSatisfiable(some.flatMap(({ constraints }) => constraints));
  if (fit(requirements)) return undefined;
  const index = requirements.findIndex((_, last) => !fit(requirements.slice(0, last + 1)));
  const { text, range } = requirements[index]!;
  const rival = requirements.slice(0, index).find((other) => !fit([other, requirements[index]!]));
  const others = rival
    ? ` and "${rival.text}", which is at ${describeLocation(rival.range)}`
    : index > 0
      ? ' and the other constraints on it'
      : '';
  const detail = `No version of ${source} meets "${text}"${others}.`;
  return withCode('version-conflict', error('Failed to query available provider packages', detail, range));
}

function contradiction(
  source: ProviderSource,
  requirements: readonly VersionRequirement[],
  locked: string | undefined,
): Diagnostic | undefined {
  const version = locked === undefined ? undefined : parseVersion(locked);
  const unmet = version && requirements.find(({ constraints }) => !satisfies(version, constraints));
  if (!unmet) return undefined;
  const detail =
    `.terraform.lock.hcl has version ${locked} of ${source}, which does not meet "${unmet.text}". ` +
    'Run "terraform init -upgrade", and commit the lock file.';
  return {
    ...withCode('lock-contradicted', error('Inconsistent dependency lock file', detail, unmet.range)),
    address: source,
  };
}
