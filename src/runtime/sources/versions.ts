/** Versions and version constraints, as modules, providers and `required_version` write them. */

export interface Version {
  /** As many as were written: `~> 1.2` and `~> 1.2.0` differ. */
  readonly segments: readonly number[];
  /** Empty for a release. */
  readonly prerelease: string;
}

type Operator = '=' | '!=' | '>' | '>=' | '<' | '<=' | '~>';

export interface Constraint {
  readonly operator: Operator;
  readonly version: Version;
}

const VERSION = /^v?(\d+(?:\.\d+)*)(?:-([0-9A-Za-z.~-]+)|([A-Za-z][0-9A-Za-z.~-]*))?(?:\+[0-9A-Za-z.~-]+)?$/;

export function parseVersion(text: string): Version | undefined {
  const match = VERSION.exec(text);
  return match ? { segments: match[1]!.split('.').map(Number), prerelease: match[2] ?? match[3] ?? '' } : undefined;
}

/** Reads a list such as `>= 1.2, < 2.0`; `undefined` if it is malformed. */
export function parseConstraints(text: string): Constraint[] | undefined {
  const constraints: Constraint[] = [];
  for (const part of text.split(',')) {
    const [, operator = '=', rest] = /^(!=|>=|<=|~>|=|>|<)?\s*(.*)$/s.exec(part.trim())!;
    const version = parseVersion(rest!);
    if (!version) return undefined;
    constraints.push({ operator: operator as Operator, version });
  }
  return constraints;
}

export function compareVersions(a: Version, b: Version): number {
  for (let i = 0; i < Math.max(a.segments.length, b.segments.length); i++) {
    const difference = (a.segments[i] ?? 0) - (b.segments[i] ?? 0);
    if (difference !== 0) return difference;
  }
  if (a.prerelease === '' || b.prerelease === '') return b.prerelease.length - a.prerelease.length;
  return a.prerelease === b.prerelease ? 0 : a.prerelease.localeCompare(b.prerelease, 'en', { numeric: true });
}

function meets(version: Version, { operator, version: bound }: Constraint): boolean {
  const order = compareVersions(version, bound);
  switch (operator) {
    case '=':
      return order === 0;
    case '!=':
      return order !== 0;
    case '>':
      return order > 0;
    case '>=':
      return order >= 0;
    case '<':
      return order < 0;
    case '<=':
      return order <= 0;
    case '~>':
      return order >= 0 && bound.segments.slice(0, -1).every((segment, i) => segment === (version.segments[i] ?? 0));
  }
}

/** A prerelease satisfies only constraints that ask for exactly that version. */
export function satisfies(version: Version, constraints: readonly Constraint[]): boolean {
  const eligible = version.prerelease === '' || constraints.some(({ operator }) => operator === '=');
  return eligible && constraints.every((constraint) => meets(version, constraint));
}

/** The highest of `available` that satisfies the constraints. */
export function newestMatching(available: Iterable<string>, constraints: readonly Constraint[]): string | undefined {
  let best: { text: string; version: Version } | undefined;
  for (const text of available) {
    const version = parseVersion(text);
    if (!version || !satisfies(version, constraints)) continue;
    if (!best || compareVersions(version, best.version) > 0) best = { text, version };
  }
  return best?.text;
}

/** Whether any version could meet all of the constraints. */
export function isSatisfiable(constraints: readonly Constraint[]): boolean {
  // The lowest version that does is zero, one of the bounds, or the patch after one.
  const candidates = constraints.flatMap(({ version }) => {
    const [major = 0, minor = 0, patch = 0] = version.segments;
    return [version, ...[patch, patch + 1].map((last) => ({ segments: [major, minor, last], prerelease: '' }))];
  });
  return [{ segments: [0], prerelease: '' }, ...candidates].some((version) => satisfies(version, constraints));
}
