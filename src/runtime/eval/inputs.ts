/** The values given for a root module's variables. */
import { posix } from 'node:path';
import { error, hasErrors, warning, withCode, type Diagnostic } from '../../language/diagnostics';
import { evaluateConstant } from '../../language/expressions/evaluate';
import type { SourceRange } from '../../language/source';
import { didYouMean } from '../../language/suggestions';
import type { Expression } from '../../language/syntax/ast';
import { parseExpression } from '../../language/syntax/parse';
import { isPrimitiveType } from '../../language/values/types';
import { UNKNOWN, stringValue, type Value } from '../../language/values/value';
import type { Module, Variable } from '../config/module';
import { autoVariableFiles, readVariableFile } from '../config/variable-files';
import type { SourceTree } from '../sources/source-tree';

export type InputValue =
  /** Text is parsed once the variable's type is known. */
  | { readonly source: 'environment' | 'flag'; readonly text: string }
  | { readonly source: 'file'; readonly expression: Expression }
  | { readonly source: 'caller'; readonly value: Value };

export type InputValues = ReadonlyMap<string, InputValue>;

export interface InputSources {
  /** For `TF_VAR_` variables. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** `-var NAME=TEXT` and `-var-file PATH` in the order given. Other options are passed over. */
  readonly options?: Iterable<readonly [string, unknown]>;
}

const ENV_PREFIX = 'TF_VAR_';

/** Reads the environment, the automatic files and the options. Each replaces the values of those before it. */
export function readInputs(
  tree: SourceTree,
  rootDir: string,
  { env = {}, options = [] }: InputSources,
): { inputs: InputValues; diagnostics: Diagnostic[] } {
  const inputs = new Map<string, InputValue>();
  const diagnostics: Diagnostic[] = [];
  const readFile = (path: string): void => {
    const file = readVariableFile(tree, posix.isAbsolute(path) ? path : posix.join(rootDir, path));
    diagnostics.push(...file.diagnostics);
    for (const [name, { expression }] of file.values) inputs.set(name, { source: 'file', expression });
  };
  const readFlag = (assignment: string): void => {
    const [, name, text] = /^([^=\s]+)=(.*)$/s.exec(assignment) ?? [];
    if (name !== undefined) inputs.set(name, { source: 'flag', text: text! });
    else diagnostics.push(error('Invalid -var option', 'Write it as NAME=VALUE, with no space before the "=".'));
  };

  for (const [key, text] of Object.entries(env)) {
    if (key.startsWith(ENV_PREFIX) && text !== undefined) {
      inputs.set(key.slice(ENV_PREFIX.length), { source: 'environment', text });
    }
  }
  autoVariableFiles(tree, rootDir).forEach(readFile);
  for (const [option, argument] of options) {
    if (option === 'var') readFlag(String(argument));
    else if (option === 'var-file') readFile(String(argument));
  }
  return { inputs, diagnostics };
}

export function inputsFromValues(values: Iterable<readonly [string, Value]>): InputValues {
  return new Map(Array.from(values, ([name, value]) => [name, { source: 'caller', value }]));
}

/** Where a fault of the value is reported. */
export function inputRange(variable: Variable, input: InputValue | undefined): SourceRange {
  return input?.source === 'file' ? input.expression : variable.range;
}

/** The value as it was given, before conversion. Text is taken literally unless the type needs an expression. */
export function inputValue({ name, type, range }: Variable, input: InputValue, diagnostics: Diagnostic[]): Value {
  if (input.source === 'caller') return input.value;
  if (input.source === 'file') return evaluateConstant(input.expression, diagnostics);
  if (!type || isPrimitiveType(type)) return stringValue(input.text);
  const parsed = parseExpression({ name: `<value for var.${name}>`, text: input.text, confidential: true });
  if (!hasErrors(parsed.diagnostics)) return evaluateConstant(parsed.expression, diagnostics);
  const detail = `The type of var.${name} calls for an expression, such as ["a"] or { a = 1 }, but the text is not one.`;
  diagnostics.push(...parsed.diagnostics, error('Invalid value for input variable', detail, range));
  return UNKNOWN;
}

/** The environment and variable files may serve several configurations, but a flag is meant for this one. */
export function undeclaredInputs(inputs: InputValues, { variables }: Module): Diagnostic[] {
  return [...inputs].flatMap(([name, input]) => {
    if (variables.has(name) || input.source === 'environment') return [];
    const title = 'Value for undeclared variable';
    const detail = `The root module declares no variable named "${name}".${didYouMean(name, variables.keys())}`;
    return input.source === 'file'
      ? withCode('undeclared-value', warning(title, detail, input.expression))
      : error(title, detail);
  });
}
