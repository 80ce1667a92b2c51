/** Works out a root module's backend from its `backend` block and the `-backend-config` options. */
import { DiagnosticError, error, locate, type Diagnostic } from '../../language/diagnostics';
import { evaluateConstant } from '../../language/expressions/evaluate';
import type { SourceRange } from '../../language/source';
import { didYouMean } from '../../language/suggestions';
import type { Attribute } from '../../language/syntax/ast';
import { readBody } from '../../language/syntax/body';
import { bodySchema } from '../../language/syntax/body-schema';
import { parseExpression } from '../../language/syntax/parse';
import { isPrimitiveType, type ObjectType } from '../../language/values/types';
import { objectValue, stringValue, type Value } from '../../language/values/value';
import { ModuleLoader } from '../config/loader';
import type { Backend as BackendBlock, Module } from '../config/module';
import { readVariableFile } from '../config/variable-files';
import { openDirectory } from '../sources/directory-tree';
import { conformBackendConfig, unsupportedBackend } from './backends/registry';
import { backendArguments } from './backends/schemas';
import { fault } from './fault';

export interface BackendConfig {
  readonly type: string;
  readonly config: Value;
}

export const IMPLIED_BACKEND: BackendConfig = { type: 'local', config: objectValue([]) };

/** Loads the root module unless it is given. Refuses one whose state the native engine must not touch. */
export async function backendBlockOf(dir: string, loaded: Module | undefined): Promise<BackendBlock | undefined> {
  const module = loaded ?? (await new ModuleLoader().load(openDirectory(dir), '.'));
  if (module.incomplete && !module.backend) throwFirstError(module.diagnostics);
  if (module.encryption) {
    const detail = 'The native engine cannot encrypt state. Set "engine: tofu" for this project.';
    throw new DiagnosticError(error('Encrypted state', detail, module.encryption.body));
  }
  return module.backend;
}

/** Each override is a file or `key=value`, and a later one wins. */
export function configureBackend(block: BackendBlock, overrides: readonly string[], dir: string): BackendConfig {
  const { type, body } = block;
  const wanted = block.kind === 'backend' ? backendArguments(type) : undefined;
  if (!wanted) throw new DiagnosticError(locate(unsupportedBackend(type), body));

  const diagnostics: Diagnostic[] = [];
  const { attributes } = readBody(body, bodySchema({ optional: [...wanted.attributes.keys()] }), diagnostics);
  const values = new Map(evaluateAll(attributes, diagnostics));
  for (const override of overrides) {
    const given = override.includes('=')
      ? readPair(override, wanted, diagnostics)
      : readFile(override, dir, diagnostics);
    for (const [name, value] of given) values.set(checkName(name, wanted), value);
  }
  throwFirstError(diagnostics);
  return { type, config: conformOrThrow(type, objectValue(values), body) };
}

function conformOrThrow(type: string, config: Value, range: SourceRange): Value {
  const conformed = conformBackendConfig(type, config);
  if ('severity' in conformed) throw new DiagnosticError(locate(conformed, range));
  return conformed;
}

function checkName(name: string, wanted: ObjectType): string {
  if (wanted.attributes.has(name)) return name;
  const suggestion = didYouMean(name, [...wanted.attributes.keys()]);
  throw fault(
    'Invalid backend configuration argument',
    `The backend has no argument ${JSON.stringify(name)}.${suggestion}`,
  );
}

function evaluateAll(attributes: ReadonlyMap<string, Attribute>, diagnostics: Diagnostic[]): [string, Value][] {
  return Array.from(attributes, ([name, { expression }]) => [name, evaluateConstant(expression, diagnostics)]);
}

function readFile(path: string, dir: string, diagnostics: Diagnostic[]): [string, Value][] {
  const file = readVariableFile(openDirectory(dir), path);
  diagnostics.push(...file.diagnostics);
  return evaluateAll(file.values, diagnostics);
}

function readPair(pair: string, wanted: ObjectType, diagnostics: Diagnostic[]): [string, Value][] {
  const equals = pair.indexOf('=');
  const name = checkName(pair.slice(0, equals).trim(), wanted);
  const text = pair.slice(equals + 1);
  if (isPrimitiveType(wanted.attributes.get(name)!)) return [[name, stringValue(text)]];
  const parsed = parseExpression({ name: `<-backend-config ${name}>`, text, confidential: true });
  diagnostics.push(...parsed.diagnostics);
  return [[name, evaluateConstant(parsed.expression, diagnostics)]];
}

function throwFirstError(diagnostics: readonly Diagnostic[]): void {
  const first = diagnostics.find(({ severity }) => severity === 'error');
  if (first) throw new DiagnosticError(first);
}
