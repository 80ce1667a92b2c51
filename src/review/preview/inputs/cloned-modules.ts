import { isWithin, parentOf } from '../../../runtime/sources/paths';
import type { Layouts } from '../../projects/layout';

/**
 * Whether a module directory that neither revision has is one that CI provides, and not a misspelt path: the base of
 * this project calls it too, or the base of any calls into the same missing tree.
 */
export function isClonedModule(dir: string, rootDir: string, { base, head }: Layouts): boolean {
  const isMissing = (path: string): boolean =>
    [base, head].every(({ revision }) => !revision.tree.tryTrace(path)?.kind);
  if (!isMissing(dir)) return false;
  const calledFrom = (dirs: Iterable<string>): string[] => [...dirs].flatMap((caller) => base.callsOf(caller).written);
  if (calledFrom(base.reachableFrom([rootDir])).includes(dir)) return true;
  let top = dir;
  while (isMissing(parentOf(top)) && !/(^|\/)\.\.$/.test(parentOf(top))) top = parentOf(top);
  return (top !== dir || dir.startsWith('../')) && calledFrom(base.modules.keys()).some((path) => isWithin(path, top));
}
