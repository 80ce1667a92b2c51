/** The functions that ask the outside world. Each gives a term, which changes when its question does. */
import { hash } from 'node:crypto';
import { FunctionError, type LanguageFunction } from '../../../language/functions/function';
import { stringParameter } from '../../../language/functions/parameters';
import { symbolic } from '../../../language/values/term';
import { STRING, listType, type Type } from '../../../language/values/types';
import { NOT_NULL, stringValue, type StringValue, type Value } from '../../../language/values/value';
import { readBytes } from '../../config/files';
import { knownText } from '../config/values';
import { kindOf } from '../overlay-tree';
import { fileNamed, type CallSite, type FunctionMakers } from './call-site';

const ASKED_OF_THE_HOST = [
  ...['get_aws_account_id', 'get_aws_account_alias', 'get_aws_caller_identity_arn', 'get_aws_caller_identity_user_id'],
  'get_platform',
];

export const OUTSIDE_FUNCTIONS: FunctionMakers = {
  ...Object.fromEntries(ASKED_OF_THE_HOST.map((name) => [name, () => unanswered(name, STRING)])),
  get_terraform_cli_args: () => unanswered('get_terraform_cli_args', listType(STRING)),
  get_default_retryable_errors: () => unanswered('get_default_retryable_errors', listType(STRING)),
  get_env: (site) => ({
    parameters: [stringParameter('name')],
    variadic: stringParameter('default', {
      allowUnknown: true,
      allowDynamic: true,
      allowNull: true,
      allowMarked: true,
    }),
    returns: STRING,
    run: (args: readonly [StringValue, ...Value[]]) => environmentVariable(site, args),
  }),
  run_cmd: (site) => ({
    parameters: [stringParameter('command')],
    variadic: stringParameter('args'),
    returns: STRING,
    run: (_, { given }) => commandOutput(site, given),
  }),
};

function unanswered(name: string, type: Type): LanguageFunction {
  return { parameters: [], returns: type, run: () => symbolic({ kind: 'call', name, operands: [] }, type, NOT_NULL) };
}

function environmentVariable({ evaluation }: CallSite, args: readonly [StringValue, ...Value[]]): Value {
  const [name, fallback] = args;
  if (args.length > 2) throw new FunctionError('at most one default may be given', 2);
  if (name.value === '') throw new FunctionError('the name must not be empty', 0);
  const { values, usesDefaults } = evaluation.environment;
  const assumed = knownText(values.get(name.value));
  if (assumed !== undefined) return stringValue(assumed);
  if (fallback?.kind === 'string' && usesDefaults) return (evaluation.findings.defaulted.add(name.value), fallback);
  const variable = symbolic({ kind: 'call', name: 'get_env', operands: [name] }, STRING, NOT_NULL);
  return fallback ? symbolic({ kind: 'qualified', of: variable, operands: [fallback] }, STRING, NOT_NULL) : variable;
}

/** The term also changes with each file that an argument names, such as the script. */
function commandOutput(site: CallSite, args: readonly Value[]): Value {
  const { tree } = site.evaluation;
  const words = args.filter((arg) => !knownText(arg)?.startsWith('--terragrunt-'));
  const digests = words
    .flatMap((word) => knownText(word)?.split(/[\s"';|]+/) ?? [])
    .filter((word) => /[./]\w/.test(word))
    .map((word) => fileNamed(word, site))
    .flatMap((path) => (kindOf(tree, path) === 'file' ? [readBytes(tree, path, path)] : []))
    .flatMap((bytes) => (bytes instanceof Uint8Array ? [stringValue(hash('sha256', bytes))] : []));
  const call = symbolic({ kind: 'call', name: 'run_cmd', operands: words }, STRING, NOT_NULL);
  return symbolic({ kind: 'qualified', of: call, operands: digests }, STRING, NOT_NULL);
}
