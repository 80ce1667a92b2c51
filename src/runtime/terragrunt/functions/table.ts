/** The functions of one Terragrunt file: Terragrunt's own, and Terraform's. */
import { evaluateConstant } from '../../../language/expressions/evaluate';
import { hasErrors } from '../../../language/diagnostics';
import { encodeJson } from '../../../language/functions/encodings/json';
import type { FunctionEnvironment } from '../../../language/functions/environment';
import { fileFunctions } from '../../../language/functions/files/files';
import { readFile } from '../../../language/functions/files/reading';
import { templateFunctions } from '../../../language/functions/files/templates';
import {
  FunctionError,
  QuotingError,
  quoted,
  type Functions,
  type LanguageFunction,
} from '../../../language/functions/function';
import {
  ANYTHING,
  anyParameter,
  ofStrings,
  stringList,
  stringParameter,
  textFunction,
  wrongType,
} from '../../../language/functions/parameters';
import { BOOL, DYNAMIC, STRING, listType } from '../../../language/values/types';
import { boolValue, isMapping, objectValue, type StringValue, type Value } from '../../../language/values/value';
import { parseVariableFile } from '../../config/variable-files';
import { fileAccess } from '../../eval/context';
import { parseConstraints, parseVersion, satisfies } from '../../sources/versions';
import { mergeValues } from '../config/values';
import { kindOf } from '../overlay-tree';
import { fileNamed, type CallSite, type FunctionMakers } from './call-site';
import { OUTSIDE_FUNCTIONS } from './outside';
import { PATH_FUNCTIONS } from './paths';
import { SOPS_FUNCTIONS, seeingThroughSops } from './sops';

/** Terraform's commands by the flags that they take. */
const COMMANDS_THAT_NEED = {
  vars: ['apply', 'console', 'destroy', 'import', 'plan', 'push', 'refresh'],
  input: ['apply', 'import', 'init', 'plan', 'refresh'],
  locking: ['apply', 'destroy', 'import', 'init', 'plan', 'refresh', 'taint', 'untaint'],
  parallelism: ['apply', 'destroy', 'plan'],
};

const DATA_FUNCTIONS: FunctionMakers = {
  ...Object.fromEntries(
    Object.entries(COMMANDS_THAT_NEED).map(([flag, commands]) => [
      `get_terraform_commands_that_need_${flag}`,
      () => ofStrings([], listType(STRING), () => stringList(commands)),
    ]),
  ),
  get_terraform_command: () => textFunction([], () => 'plan'),
  get_terragrunt_source_cli_flag: () => textFunction([], () => ''),
  read_terragrunt_config: (site, environment) => ({
    parameters: [stringParameter('config_path')],
    variadic: anyParameter('default', ANYTHING),
    returns: DYNAMIC,
    mayReturnNull: true,
    run([written, fallback]: readonly [StringValue, ...Value[]], { call }) {
      const path = fileNamed(written.value, site);
      const { tree } = site.evaluation;
      // This gives a term for a file that is encrypted, or that only a real run has.
      if (!fallback || kindOf(tree, path) === 'file') environment().files.read(tree.absolute(path));
      const config = (written.value === '' ? undefined : site.readConfig(path, call)) ?? fallback;
      if (!config) throw new QuotingError('no file exists at this path', quoted(path), 0);
      return config;
    },
  }),
  read_tfvars_file: (site, environment) =>
    textFunction(['path'], (written) => {
      const path = fileNamed(written, site);
      const file = parseVariableFile(path, readFile(site.evaluation.tree.absolute(path), environment().files));
      const faults = [...file.diagnostics];
      const values = Array.from(
        file.values,
        ([name, { expression }]) => [name, evaluateConstant(expression, faults)] as const,
      );
      if (hasErrors(faults)) throw new FunctionError('the file has errors', undefined, faults);
      return encodeJson(objectValue(values));
    }),
  deep_merge: () => ({
    parameters: [],
    variadic: anyParameter('maps', ANYTHING),
    returns: DYNAMIC,
    run: (args) =>
      args.reduce((merged, next, index) => {
        if (next.kind === 'null') return merged;
        if (next.kind !== 'unknown' && !isMapping(next)) throw wrongType('a map or an object', next, index);
        return mergeValues(merged, next, Infinity);
      }, objectValue([])),
  }),
  constraint_check: () =>
    ofStrings(['version', 'constraint'], BOOL, (versionText, constraintText) => {
      const [version, constraints] = [parseVersion(versionText), parseConstraints(constraintText)];
      if (!version) throw new FunctionError('this is not a version such as "1.2.3"', 0);
      if (!constraints) throw new FunctionError('this is not a constraint such as ">= 1.2"', 1);
      return boolValue(satisfies(version, constraints));
    }),
};

const MAKERS = new Map(
  Object.entries({ ...PATH_FUNCTIONS, ...OUTSIDE_FUNCTIONS, ...SOPS_FUNCTIONS, ...DATA_FUNCTIONS }),
);

export function terragruntFunctions(site: CallSite): Functions {
  const { tree, language } = site.evaluation;
  let own: FunctionEnvironment | undefined;
  const environment = (): FunctionEnvironment =>
    (own ??= {
      ...language.environment,
      files: fileAccess({ tree, dir: site.fileDir, name: site.fileDir }, undefined),
    });
  const make = (name: string): LanguageFunction | undefined => {
    const shared = MAKERS.get(name)?.(site, environment) ?? language.functions.get(name);
    if (!shared) return undefined;
    if (/^(file|abspath)/.test(name)) return fileFunctions(environment())[name];
    if (name.startsWith('template')) return templateFunctions(environment(), functions)[name];
    return name === 'yamldecode' || name === 'jsondecode' ? seeingThroughSops(name, shared) : shared;
  };
  const made = new Map<string, LanguageFunction | undefined>();
  const functions: Functions = {
    get: (name) => made.get(name) ?? made.set(name, make(name)).get(name),
    names: () => [...MAKERS.keys(), ...language.functions.names()],
  };
  return functions;
}
