import type { ResourceMode } from '../../src/runtime/addresses/addresses';
import type { PackageReader } from './go/packages';
import { GoProgram, type Substitutes } from './go/program';
import { Func, Struct } from './go/values';
import type { Provider, Registration } from './providers/provider';
import { findRegistrations } from './registrations';
import { customdiffFunction } from './replacement/customdiff';
import { readCustomizeDiff } from './replacement/customize-diff';
import { attributePath, readModifyPlan } from './replacement/plan-modifiers';
import { readFrameworkType } from './schema/framework';
import { UNREAD_BLOCK, memberAt, pathsIn, withChange, type Block, type ExtractedType } from './schema/members';
import { readSdkType } from './schema/sdk';

export interface GoModule {
  /** Its import path. */
  readonly path: string;
  readonly readPackage: PackageReader;
}

export interface Extraction {
  readonly types: readonly (ExtractedType & { readonly mode: ResourceMode; readonly name: string })[];
  readonly listsAllTypes: boolean;
  /** What a maintainer should look into. */
  readonly warnings: readonly string[];
}

/** Works out the facts of one release of a provider from its source. */
export function extract(provider: Provider, module: GoModule): Extraction {
  const program = new GoProgram(
    module.readPackage,
    (name, self) => provider.substitutes?.(name, self) ?? pluginLibraries(name, self),
  );
  const registrations = (provider.registrations ?? findRegistrations)(program, module.path);
  if (registrations.types.length === 0) throw new Error(`No types were found in ${module.path}.`);
  const warnings = registrations.complete ? [] : ['some types could not be listed'];
  const types = registrations.types.map((registration) => {
    const { mode, name } = registration;
    const unplaced: string[] = [];
    const type = readType(registration, program, (path) => unplaced.push(path));
    let block = registration.amend?.(type.block) ?? type.block;
    if (mode === 'managed') {
      const amended = provider.amend?.(block) ?? block;
      block = settle(amended, name, provider, unplaced.length > 0);
      if (block === amended)
        warnings.push(...unplaced.map((path) => `${name} may be replaced for "${path}", which is no known path`));
    }
    if (block.partial) warnings.push(`${name} (${mode}) was not read whole`);
    return { ...type, mode, name, block };
  });
  const unread = (provider.unreadTypes ?? []).map(([mode, name]) => ({ mode, name, block: UNREAD_BLOCK }));
  return { types: [...types, ...unread], listsAllTypes: registrations.complete, warnings };
}

const pluginLibraries: Substitutes = (name, program) => {
  if (name.startsWith('customdiff.')) return customdiffFunction(name.slice('customdiff.'.length), program);
  return name === 'path.Root' ? new Func(name, ([root]) => attributePath(root)) : undefined;
};

function readType(
  { library, implementation }: Registration,
  program: GoProgram,
  unplaced: (path: string) => void,
): ExtractedType {
  if (library === 'framework') {
    const type = readFrameworkType(implementation, program);
    return { ...type, block: readModifyPlan(type.block, implementation, program, unplaced) };
  }
  const type = readSdkType(implementation);
  const customize = implementation instanceof Struct ? implementation.get('CustomizeDiff') : undefined;
  return { ...type, block: readCustomizeDiff(type.block, customize, program, unplaced) };
}

/** Only doubts are settled, so that what was read in one release does not override a plain flag in another. */
function settle(block: Block, type: string, { settled = {} }: Provider, hasUnplacedPath: boolean): Block {
  let result = block;
  for (const [key, replacement] of Object.entries(settled)) {
    const [types, paths] = key.split(/\.(.*)/).map((pattern) => new RegExp(`^(?:${pattern})$`));
    for (const path of types!.test(type) ? pathsIn(block).filter((each) => paths!.test(each)) : []) {
      const { replaces } = memberAt(block, path.split('.'))!.replacement;
      const isInDoubt = replaces === 'sometimes' || (replaces === 'never' && hasUnplacedPath);
      if (isInDoubt) result = withChange(result, path.split('.'), () => ({ replacement }));
    }
  }
  return result;
}
