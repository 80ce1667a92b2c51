import type { ProviderSource } from '../../addresses/provider-address';
import { compareVersions, parseConstraints, parseVersion, satisfies, type Constraint } from '../../sources/versions';
import { fault } from '../../state/fault';

/** The order of constraints on one version. `~>>` stands for a `~>` that lets only the patch number rise. */
const OPERATOR_ORDER = ['>', '>=', '=', '~>>', '~>', '<=', '<', '!='];

/** What all modules ask of one provider, in the normal form, which is the only one that a lock file may have. */
export function combineConstraints(source: ProviderSource, texts: readonly string[]): Constraint[] {
  const constraints = texts.flatMap((text) => {
    const parsed = parseConstraints(text);
    if (parsed?.every(({ version }) => version.segments.length <= 3)) return parsed.map(completed);
    throw fault('Invalid version constraint', `"${text}", given for ${source}, is not a constraint such as "~> 1.2".`);
  });
  const rank = ({ operator, version }: Constraint): number =>
    OPERATOR_ORDER.indexOf(operator === '~>' && version.segments.length === 3 ? '~>>' : operator);
  return constraints.sort((a, b) => compareVersions(a.version, b.version) || rank(a) - rank(b));
}

function completed({ operator, version }: Constraint): Constraint {
  const length = Math.max(version.segments.length, operator === '~>' ? 2 : 3);
  return { operator, version: { ...version, segments: Array.from({ length }, (_, at) => version.segments[at] ?? 0) } };
}

export function formatConstraints(constraints: readonly Constraint[]): string {
  const parts = constraints.map(
    ({ operator, version: { segments, prerelease } }) =>
      `${operator === '=' ? '' : `${operator} `}${segments.join('.')}${prerelease && `-${prerelease}`}`,
  );
  return [...new Set(parts)].join(', ');
}

/** Says in a sentence why the locked version will not do, if so. */
export function lockConflict(
  source: ProviderSource,
  locked: string,
  constraints: readonly Constraint[],
): string | undefined {
  if (constraints.length === 0 || satisfies(parseVersion(locked)!, constraints)) return undefined;
  return (
    `The lock file has version ${locked} of ${source}, but the configuration asks for "${formatConstraints(constraints)}". ` +
    'To choose again, run "planwright init -upgrade".'
  );
}
