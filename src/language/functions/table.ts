/** Every built-in function of Terraform and OpenTofu, but for `try`, `can` and `convert`, which the evaluator has. */
import { withoutCoreNamespace } from './call';
import { listFunctions } from './collections/lists';
import { mapFunctions } from './collections/maps';
import { selectionFunctions } from './collections/selection';
import { setFunctions } from './collections/sets';
import { conversionFunctions } from './conversion';
import { cryptoFunctions } from './crypto';
import { csvFunctions } from './encodings/csv';
import { encodingFunctions } from './encodings/encodings';
import { jsonFunctions } from './encodings/json';
import { yamlFunctions } from './yaml/yaml';
import type { FunctionEnvironment } from './environment';
import { fileFunctions } from './files/files';
import { templateFunctions } from './files/templates';
import type { FunctionGroup, Functions, LanguageFunction } from './function';
import { impureFunctions } from './impure';
import { networkFunctions } from './network/cidr';
import { numericFunctions } from './numeric';
import { formatFunctions } from './strings/format';
import { regexFunctions } from './strings/regex';
import { stringFunctions } from './strings/strings';
import { timeFunctions } from './time/time';

type Table = ReadonlyMap<string, LanguageFunction>;

const GROUPS: readonly ((environment: FunctionEnvironment) => FunctionGroup)[] = [
  numericFunctions,
  stringFunctions,
  regexFunctions,
  formatFunctions,
  listFunctions,
  selectionFunctions,
  mapFunctions,
  setFunctions,
  conversionFunctions,
  encodingFunctions,
  jsonFunctions,
  yamlFunctions,
  csvFunctions,
  cryptoFunctions,
  networkFunctions,
  timeFunctions,
  fileFunctions,
  impureFunctions,
];

const tables = new WeakMap<FunctionEnvironment, Table>();

/** `providers` answers the `provider::` names of one module. The rest is built once for each environment. */
export function createFunctions(environment: FunctionEnvironment, providers?: Functions): Functions {
  let templates: Table | undefined;
  const ownTable = (): Table => (templates ??= new Map(Object.entries(templateFunctions(environment, functions))));
  const functions: Functions = {
    get(name) {
      if (name.startsWith('provider::')) return providers?.get(name);
      const plain = withoutCoreNamespace(name);
      return sharedTable(environment).get(plain) ?? ownTable().get(plain);
    },
    names: () => [...sharedTable(environment).keys(), ...ownTable().keys(), ...(providers?.names() ?? [])],
  };
  return functions;
}

function sharedTable(environment: FunctionEnvironment): Table {
  let table = tables.get(environment);
  if (!table) {
    table = new Map(GROUPS.flatMap((group) => Object.entries(group(environment))));
    tables.set(environment, table);
  }
  return table;
}
