/** Which units of one revision wait for which. */
import { error, type Diagnostic } from '../../language/diagnostics';
import type { Dependency } from '../../runtime/terragrunt/unit';
import { ancestorsOf, type UnitOutline } from './terragrunt-survey';

export class UnitGraph {
  private readonly edges = new Map<string, string[]>();
  /** The edges that close a cycle, as `FROM\0TO`. */
  private readonly closing = new Set<string>();

  constructor(private readonly outlines: ReadonlyMap<string, UnitOutline>) {
    const path = new Set<string>();
    const visit = (dir: string): void => {
      const required = [...new Set(outlines.get(dir)!.unit.dependencies.flatMap((found) => this.unitsOf(found)))];
      this.edges.set(dir, required);
      path.add(dir);
      for (const other of required) {
        if (path.has(other)) this.closing.add(`${dir}\0${other}`);
        else if (!this.edges.has(other)) visit(other);
      }
      path.delete(dir);
    };
    for (const dir of outlines.keys()) if (!this.edges.has(dir)) visit(dir);
  }

  /** A dependency on a stack is one on each of its units. One into a stack that cannot be had is on that stack. */
  unitsOf({ dir }: Pick<Dependency, 'dir'>): string[] {
    const entry = this.outlines.get(dir)?.entry;
    if (entry) return entry.stack ? entry.stack.members.flatMap((member) => this.unitsOf(member)) : [dir];
    return ancestorsOf(dir).filter((above) => this.outlines.get(above)?.entry.opaque);
  }

  /** With one edge of each cycle left out, so that there is an order. */
  requiredBy(dir: string): string[] {
    return (this.edges.get(dir) ?? []).filter((other) => !this.closing.has(`${dir}\0${other}`));
  }

  /** An error for each dependency of the unit that leads back to it. */
  cyclesThrough(dir: string): Diagnostic[] {
    if (this.closing.size === 0) return [];
    const leadsBack = (dependency: Dependency): boolean => {
      const reached = new Set(this.unitsOf(dependency));
      for (const other of reached) for (const next of this.edges.get(other)!) reached.add(next);
      return reached.has(dir);
    };
    return (this.outlines.get(dir)?.unit.dependencies ?? [])
      .filter(leadsBack)
      .map((found) => error('Dependency cycle', `${found.dir} depends on this unit in turn.`, found.range));
  }
}
