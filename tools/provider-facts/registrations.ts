/** Finds a provider's types where Terraform would: in its SDK provider and its framework provider. It may have both. */
import type { ResourceMode } from '../../src/runtime/addresses/addresses';
import { call } from './go/expressions';
import type { GoPackage } from './go/packages';
import type { GoProgram } from './go/program';
import { member, zeroValue } from './go/types';
import { Func, GoMap, Slice, Struct, isNil, itemsOf, mock, type Value } from './go/values';
import type { Registrations } from './providers/provider';
import { respond } from './schema/framework';

const SDK_CONSTRUCTOR = /^(New|NewProvider|Provider|Azure(AD)?Provider)$/;

export function findRegistrations(program: GoProgram, module: string): Registrations {
  const found: Registrations = { types: [], complete: true };
  // A package comes before those that it imports, and so a constructor before its helpers of the same name.
  const packages = [...program.initialize(module, module)].filter(({ path }) => !/test/.test(path));
  const sdkProvider = findSdkProvider(packages, program);
  if (sdkProvider) addSdkTypes(sdkProvider, found);
  for (const { path, methods } of packages) {
    for (const [type, names] of methods) {
      const isProvider = ['Metadata', 'Configure', 'Resources', 'DataSources'].every((name) => names.has(name));
      if (isProvider) addFrameworkTypes(zeroValue(program.exported(path, type), 0), program, found);
    }
  }
  return found;
}

function findSdkProvider(packages: readonly GoPackage[], program: GoProgram): Struct | undefined {
  for (const { path, declarations } of packages) {
    for (const { kind, name } of declarations.values()) {
      if (kind !== 'func' || !SDK_CONSTRUCTOR.test(name)) continue;
      const result = call(program.exported(path, name));
      const provider = result instanceof Func ? call(result) : result;
      const isSdk = provider instanceof Struct && provider.externalType === 'schema.Provider';
      if (isSdk && provider.get('ResourcesMap') instanceof GoMap) return provider;
    }
  }
  return undefined;
}

function addSdkTypes(provider: Struct, found: Registrations): void {
  for (const [field, mode] of [
    ['ResourcesMap', 'managed'],
    ['DataSourcesMap', 'data'],
  ] as const) {
    const types = provider.get(field);
    found.complete &&= types instanceof GoMap ? !types.inexact : isNil(types);
    for (const [name, implementation] of types instanceof GoMap ? types.entries : []) {
      found.types.push({ mode, name: name as string, library: 'sdk', implementation });
    }
  }
}

const FRAMEWORK_LISTS: Readonly<Record<ResourceMode, string>> = {
  managed: 'Resources',
  data: 'DataSources',
  ephemeral: 'EphemeralResources',
};

function addFrameworkTypes(provider: Value, program: GoProgram, found: Registrations): void {
  const request = mock({ ProviderTypeName: respond(program, provider, 'Metadata').get('TypeName') });
  for (const [mode, method] of Object.entries(FRAMEWORK_LISTS) as [ResourceMode, string][]) {
    if (!(member(provider, method, program) instanceof Func)) continue;
    const constructors = program.invoke(provider, method);
    found.complete &&= constructors instanceof Slice ? !constructors.inexact : isNil(constructors);
    for (const constructor of itemsOf(constructors)) {
      const implementation = call(constructor);
      const name = respond(program, implementation, 'Metadata', request).get('TypeName');
      if (typeof name === 'string') found.types.push({ mode, name, library: 'framework', implementation });
      else found.complete = false;
    }
  }
}
