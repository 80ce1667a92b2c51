/** The versions of a project's providers on one side, and the tables of facts that go with them. */
import { DiagnosticError } from '../../../language/diagnostics';
import type { ResourceName } from '../../../runtime/addresses/addresses';
import type { ProviderSource } from '../../../runtime/addresses/provider-address';
import { readBytes } from '../../../runtime/config/files';
import type { ProviderFacts, TypeFacts } from '../../../runtime/providers/facts/model';
import { canonicalSource } from '../../../runtime/providers/facts/provider-aliases';
import { knownVersions, providerFacts } from '../../../runtime/providers/facts/shipped-tables';
import type { ModuleLocation } from '../../../runtime/sources/module-resolver';
import { joinPath } from '../../../runtime/sources/paths';
import {
  compareVersions,
  isSatisfiable,
  parseConstraints,
  parseVersion,
  satisfies,
  type Constraint,
} from '../../../runtime/sources/versions';
import type { ProviderVersionChange } from '../../result';
import { withoutUnread } from './members';

/**
 * How far a table speaks for the version in use. `covers`: that version is locked, has the table's major version and is
 * no newer. `resembles`: it may have that major version. `differs`: it has another.
 */
export type TableFit = 'covers' | 'resembles' | 'differs';

/** No provider is near this major version, so constraints that allow it have no upper bound. */
const UNBOUNDED = 200;

export class ProviderVersions {
  private readonly tables = new Map<ProviderSource, ProviderFacts | undefined>();

  /** Both maps are by canonical source. */
  private constructor(
    private readonly locks: ReadonlyMap<ProviderSource, string>,
    private readonly constraints: ReadonlyMap<ProviderSource, readonly string[]>,
    private readonly prefersOldest = false,
  ) {}

  /** The same, but where no version is locked, with the oldest table that the constraints allow. */
  oldest(): ProviderVersions {
    return new ProviderVersions(this.locks, this.constraints, true);
  }

  /** From the lock file in a root module's directory, and the constraints of all its modules. */
  static async read(
    root: ModuleLocation,
    constraints: ReadonlyMap<ProviderSource, readonly string[]>,
  ): Promise<ProviderVersions> {
    const required = Array.from(constraints, ([source, texts]) => [canonicalSource(source), texts] as const);
    return new ProviderVersions(await readLockedVersions(root), new Map(required));
  }

  inLockFile(source: ProviderSource): string | undefined {
    return this.locks.get(canonicalSource(source));
  }

  /** From the lock file, or from a constraint that allows one version only. */
  locked(source: ProviderSource): string | undefined {
    const pin = this.constraintsOn(source).find(({ operator }) => operator === '=')?.version.segments;
    return this.inLockFile(source) ?? (pin && [0, 1, 2].map((at) => pin[at] ?? 0).join('.'));
  }

  /** `undefined` for a provider that has no table. */
  table(source: ProviderSource): ProviderFacts | undefined {
    if (!this.tables.has(source)) {
      const known = knownVersions(source);
      const isFree = this.prefersOldest && !this.locked(source);
      const oldest = isFree ? known.find((version) => this.allowsMajor(source, parseInt(version))) : undefined;
      this.tables.set(
        source,
        known.length > 0 ? providerFacts(source, oldest ?? String(this.major(source))) : undefined,
      );
    }
    return this.tables.get(source);
  }

  factsOf(source: ProviderSource, { mode, type }: Pick<ResourceName, 'mode' | 'type'>): TypeFacts | undefined {
    const table = this.table(source);
    // google-beta is generated from the same definitions, and has more names. Those cannot be checked, but edits can be judged.
    const stable = table ? undefined : /^(.*\/hashicorp\/google)-beta$/.exec(source)?.[1];
    const facts = (stable ? providerFacts(stable, String(this.major(source))) : table)?.types[mode].get(type);
    return facts?.readWhole === false ? { ...facts, block: withoutUnread(facts.block) } : facts;
  }

  fit(source: ProviderSource, table: ProviderFacts): TableFit {
    const [locked, known] = [parseVersion(this.locked(source) ?? ''), parseVersion(table.version)!];
    if (!locked) return this.allowsMajor(source, known.segments[0]!) ? 'resembles' : 'differs';
    if (locked.segments[0] !== known.segments[0]) return 'differs';
    return compareVersions(locked, known) <= 0 ? 'covers' : 'resembles';
  }

  /** Where no version is locked, a constraint counts as one if it limits what `init` would choose. */
  changesSince(base: ProviderVersions): ProviderVersionChange[] {
    const sources = [...new Set([...this.locks.keys(), ...this.constraints.keys()])].sort();
    return sources.flatMap((source) => {
      const [before, after] = [base.describe(source), this.describe(source)];
      const [from, to] = [base.major(source), this.major(source)];
      if (!before || !after || before === after || (from === UNBOUNDED && to === UNBOUNDED)) return [];
      // A lock file that comes or goes says nothing of the version that was, or will be, in use.
      const [wasLocked, isLocked] = [base.locked(source), this.locked(source)];
      const [only, other] = wasLocked ? [wasLocked, this] : [isLocked, base];
      if (only && !(wasLocked && isLocked) && satisfies(parseVersion(only)!, other.constraintsOn(source))) return [];
      return [{ provider: source.replace(/^registry\.terraform\.io\//, ''), before, after, major: from !== to }];
    });
  }

  private describe(source: ProviderSource): string {
    return this.locked(source) ?? [...new Set(this.constraints.get(source))].join(', ');
  }

  /** That of the locked version, or else the highest that the constraints allow. */
  private major(source: ProviderSource): number {
    const locked = this.locked(source);
    if (locked) return parseInt(locked);
    const named = this.constraintsOn(source).map(({ version }) => version.segments[0]!);
    const candidates = [UNBOUNDED, ...named.flatMap((major) => [major, major - 1])].sort((a, b) => b - a);
    return candidates.find((major) => major >= 0 && this.allowsMajor(source, major)) ?? UNBOUNDED;
  }

  private allowsMajor(source: ProviderSource, major: number): boolean {
    return isSatisfiable([...this.constraintsOn(source), ...parseConstraints(`~> ${major}.0`)!]);
  }

  private constraintsOn(source: ProviderSource): Constraint[] {
    return [...new Set(this.constraints.get(canonicalSource(source)))].flatMap((text) => parseConstraints(text) ?? []);
  }
}

/** A lock file that cannot be read is for `init` to refuse. The preview goes on as if there were none. */
async function readLockedVersions({ tree, dir }: ModuleLocation): Promise<Map<ProviderSource, string>> {
  const path = joinPath(dir, '.terraform.lock.hcl');
  const bytes = readBytes(tree, path, path);
  if (!(bytes instanceof Uint8Array)) return new Map();
  const { readLocks } = await import('../../../runtime/providers/install/lock-file');
  try {
    const locks = await readLocks(dir, bytes);
    return new Map(Array.from(locks, ([source, { version }]) => [canonicalSource(source), version]));
  } catch (cause) {
    if (cause instanceof DiagnosticError) return new Map();
    throw cause;
  }
}
