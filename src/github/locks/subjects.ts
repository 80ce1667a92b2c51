/** Which refs stand for a project. They follow its state, so that moving or renaming it escapes no lock. */
import { createHash } from 'node:crypto';
import type { Layouts } from '../../review/projects/layout';
import type { Project } from '../../review/projects/project';
import { projectState } from '../../review/projects/state-identity';

export const LOCK_NAMESPACE = 'refs/planwright/locks/';

export interface LockSubject {
  /** What messages and `/unlock` call it. */
  readonly name: string;
  /** All of these are claimed. There are two if the change gives the project another state. */
  readonly refs: readonly string[];
  /** Claimed only if they exist: the first release locked every project under its name. */
  readonly namedRefs: readonly string[];
}

/** Readable, valid as a ref whatever the label holds, and distinct for distinct keys. */
function lockRef(label: string, key: string): string {
  const hash = createHash('sha256').update(key).digest('hex').slice(0, 16);
  return `${LOCK_NAMESPACE}${label.replace(/\W+/g, '-').slice(0, 60)}-${hash}`;
}

export function refOfName(name: string): string {
  return lockRef(name, name);
}

/** A name that follows from the directory was another one before the directory moved. */
function nameIn(baseDir: string, { name, dir }: Project): string {
  return name === dir || name.startsWith(`${dir}:`) ? baseDir + name.slice(dir.length) : name;
}

/** Where the repository does not say which state a project has, as when CI supplies the key, its name has to do. */
export function lockSubjectOf(project: Project, layouts: Layouts): LockSubject {
  const sides = (['head', 'base'] as const).flatMap((side) => {
    const dir = project[side]?.dir;
    if (dir === undefined) return [];
    const named = refOfName(nameIn(dir, project));
    const state = projectState(project, side, layouts[side]);
    return [{ named, ref: state === undefined ? named : lockRef('state', `\0state ${state}`) }];
  });
  const distinct = (refs: readonly string[]): string[] => [...new Set(refs)];
  return {
    name: project.name,
    refs: distinct(sides.map(({ ref }) => ref)),
    namedRefs: distinct(sides.map(({ named }) => named)),
  };
}

/** Held while merged code is applied from a branch, so that merges take turns. */
export function lockSubjectOfBranch(branch: string): LockSubject {
  return { name: `merges into ${branch}`, refs: [lockRef('merges', `\0branch ${branch}`)], namedRefs: [] };
}

export function allRefsOf({ refs, namedRefs }: LockSubject): string[] {
  return [...new Set([...refs, ...namedRefs])];
}
