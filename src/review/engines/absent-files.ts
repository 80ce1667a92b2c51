/** Which submodules and Git LFS files a project needs, and what is said of those that its checkout lacks. */
import { error, warning, type Diagnostic } from '../../language/diagnostics';
import type { AbsentPath, CompleteCheckout } from '../../runtime/sources/checkout/complete-checkout';
import { isWithin, nameOf } from '../../runtime/sources/paths';
import type { Revision } from '../../runtime/sources/revision';
import { destructiveChanges } from '../plans/actions';
import { globMatcher } from '../projects/globs';
import { InputFinder, type PathPattern } from '../projects/inputs';
import { scanRevisions } from '../projects/layout';
import type { Project } from '../projects/project';
import type { ProjectResult } from '../result';

const MOST_NAMED = 10;

/** Fetches the large files that the project may read. Gives an error for what it does read and cannot have. */
export async function supplyFiles(project: Project, head: Revision, checkout: CompleteCheckout): Promise<Diagnostic[]> {
  if (checkout.absent.length === 0) return [];
  const inputs = new InputFinder((await scanRevisions(head, head)).head, false).inputsOf(project.head!);
  const { files = [], listings = [] } = project.reads ?? {};
  const named = [...inputs.paths, ...inputs.opened, ...inputs.handed, ...files, ...project.backendConfig];
  const isWatched = await globMatcher(project.watch);
  const isNamed = (path: string): boolean => named.some((other) => isWithin(path, other)) || isWatched(path);

  const readsFile = (path: string): boolean =>
    isNamed(path) ||
    inputs.patterns.some((pattern) => (pattern.use === 'glob' || pattern.suffix !== '') && fits(path, pattern));
  const readsSubmodule = (path: string): boolean =>
    isNamed(path) ||
    [...named, ...inputs.callPaths, ...listings, ...project.watch].some((other) => isWithin(other, path)) ||
    inputs.patterns.some(
      ({ prefix, use }) => prefix.startsWith(`${path}/`) || (use === 'glob' && path.startsWith(prefix)),
    );

  // Providers and scripts read files that no expression names: most often those beside the modules.
  const nearby = [...inputs.moduleDirs, ...checkout.submodules.filter(readsSubmodule)];
  const mayReadAnything = project.isUnit === true || Boolean(project.prepare?.length);
  await checkout.fetchLargeFiles(
    (path) =>
      mayReadAnything ||
      isNamed(path) ||
      nearby.some((dir) => isWithin(path, dir)) ||
      inputs.patterns.some((pattern) => fits(path, pattern)),
  );
  return checkout.absent
    .filter(({ kind, path }) => (kind === 'submodule' ? readsSubmodule(path) : readsFile(path)))
    .slice(0, MOST_NAMED)
    .map((absent) => error(titleOf(absent), `${project.name} reads ${describe(absent)}`));
}

/** Points to an absent path where it may explain a result: an error that names it, or a destroy. */
export function absenceWarnings({ diagnostics, plan }: ProjectResult, absent: readonly AbsentPath[]): Diagnostic[] {
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  const destroys = plan !== null && destructiveChanges(plan).length > 0;
  const mayExplain = ({ kind, path }: AbsentPath): boolean =>
    (destroys && kind === 'submodule') || errors.some(({ detail }) => detail.includes(nameOf(path)));
  return absent
    .filter(mayExplain)
    .slice(0, MOST_NAMED)
    .map((path) => warning(titleOf(path), `This result is wrong if the project reads ${describe(path)}`));
}

function fits(path: string, { prefix, suffix }: PathPattern): boolean {
  return path.startsWith(prefix) && path.endsWith(suffix);
}

function titleOf({ kind }: AbsentPath): string {
  return kind === 'submodule' ? 'A submodule is not checked out' : 'A Git LFS file is not checked out';
}

function describe({ kind, path, reason }: AbsentPath): string {
  const what = kind === 'submodule' ? `the git submodule ${path}` : `${path}, which is kept in Git LFS`;
  return `${what}. ${reason ?? 'No expression names it, so it was not fetched: list it under the project\'s "watch".'}`;
}
