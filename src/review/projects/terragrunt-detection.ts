import type { PackageFinder } from '../../runtime/sources/module-resolver';
import { declaresUnits } from '../../runtime/terragrunt/files';
import type { Layouts } from './layout';

/** Adds the Terragrunt units, if either revision has any. Only then is the code that reads them loaded. */
export async function withUnits(layouts: Layouts, findPackage: PackageFinder, now: () => number): Promise<Layouts> {
  const usesTerragrunt = [layouts.base, layouts.head].some(({ revision }) =>
    [...revision.files.keys()].some(declaresUnits),
  );
  if (!usesTerragrunt) return layouts;
  const { TerragruntUnits } = await import('./terragrunt-units');
  return { ...layouts, units: await TerragruntUnits.of(layouts, findPackage, now) };
}
